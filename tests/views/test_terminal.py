import io

import pytest
from rich.cells import cell_len
from rich.console import Console

from mpscp_mzn.problem.network import Network
from mpscp_mzn.views.terminal import print_report
from tests.plans import AWKWARD_IDS, CONTROL_IDS, corner, one_sided, plan_of, plan_under, row_of


def report(solution, encoding="utf-8", **options):
    screen = io.TextIOWrapper(io.BytesIO(), encoding=encoding, newline="")
    print_report(solution, Console(file=screen, width=80, **options))
    return screen.buffer.getvalue().decode(encoding)


def test_whole_report():
    assert report(plan_of(corner(), mst_power=50)).splitlines() == [
        "Node  Power  Range  Parent",
        "a         9      3  (root)",
        "b        16      4  a",
        "c        16      4  b",
        "",
        "Status         optimal, proved by the built-in search",
        "Total power    41",
        "Saving         18% of the spanning tree's 50",
        "One setting    would total 48; this plan needs 85.4% of that",
        "Hops           at most 2 to the root",
        "Weak points    1 single point of failure; try --survive node",
        "Solver         cbc, strong formulation",
        "Time           1.25 s",
    ]


@pytest.mark.parametrize(("gap", "shown"), [(1.234e-6, "0.000124%"), (0.25, "25%"), (1, "100%")])
def test_a_feasible_plan_never_reads_as_optimal(gap, shown):
    text = report(plan_of(corner(), gap=gap, found_by="heuristic"))
    assert f"Gap            {shown}\n" in text
    assert "feasible" in text
    assert "heuristic" in text
    assert "optimal" not in text


def test_a_plan_dearer_than_the_spanning_tree_claims_no_saving():
    assert "none: dearer than the spanning tree's 40" in report(plan_of(corner(), mst_power=40))


def test_the_summary_follows_a_long_table():
    lines = report(plan_of(row_of(range(500)))).splitlines()
    assert len(lines) == 1 + 500 + 1 + 8
    assert lines[-7] == "Total power    500"


def test_ids_are_shown_whole_and_as_typed():
    ids = [*AWKWARD_IDS, "x" * 200]
    rows = report(plan_of(row_of(ids))).splitlines()[1 : len(ids) + 1]
    assert [row.split("  ")[0] for row in rows] == ids
    assert max(map(cell_len, rows[:-1])) <= 80


def test_wide_letters_keep_the_columns_straight():
    rows = report(plan_of(row_of(["東京", "abcd"]))).splitlines()
    assert rows[1:3] == ["東京      1      1  (root)", "abcd      1      1  東京"]


def test_ids_cannot_steer_the_terminal():
    text = report(plan_of(row_of(CONTROL_IDS)), force_terminal=True, color_system=None)
    assert text.replace("\n", "").isprintable()
    assert text.count("\n") == 1 + len(CONTROL_IDS) + 1 + 8
    assert "\\x1b[2J" in text


def test_a_terminal_that_lacks_a_letter_gets_its_code():
    assert "Z\\xfcrich" in report(plan_of(row_of(["Zürich", "b"])), encoding="ascii")


def test_a_link_table_has_no_range_column():
    assert report(plan_of(one_sided())).splitlines()[0] == "Node  Power  Parent"


def test_one_node():
    text = report(plan_of(Network.from_points([(5, 5)])))
    assert "Total power    0\n" in text
    assert "none over the spanning tree" in text


def test_under_rules_the_report_gives_roles_and_hops_and_leaves_out_the_spanning_tree():
    plan = plan_under(corner(), gateway="b", leaf="c", min_neighbours=1, minimize="max")
    lines = report(plan).splitlines()
    assert lines[:4] == [
        "Node  Power  Range  Role     Hops  Parent",
        "a         9      3  relay       1  b",
        "b        16      4  gateway     0  -",
        "c        16      4  leaf        1  b",
    ]
    assert report(plan_under(corner(), gateway="a")).splitlines()[:3] == [
        "Node  Power  Range  Role     Hops  Critical  Parent",
        "a         9      3  gateway     0            -",
        "b        16      4  relay       1  yes       a",
    ]
    assert "Highest        16, the least possible" in lines
    assert "Rules          --gateway b --leaf c --min-neighbours 1 --minimize max" in lines
    assert "Weak points    no single point of failure but the gateway" in lines
    assert not any("spanning" in line for line in lines)
