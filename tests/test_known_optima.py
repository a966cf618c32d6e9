"""The solvers against optima and bounds from a separate solver."""

import pytest

import mpscp_mzn
from tests.generated_networks import FOLDER, OPTIMA, table, up_to
from tests.support import instance, known_optimum, solve_json

LINEAR = ("cbc", "highs", "ortools")
HUNDREDS = [f"uniform-100-{seed}.csv" for seed in (1, 2, 3)]


def assert_proves(name, **options):
    solution = mpscp_mzn.solve(mpscp_mzn.read(FOLDER / name), **options)
    assert (solution.status, solution.found_by) == ("optimal", "solver")
    assert solution.total_power == pytest.approx(OPTIMA[name], rel=1e-8)


@pytest.mark.parametrize("solver", LINEAR)
@pytest.mark.parametrize("name", up_to(60) + HUNDREDS)
def test_strong(name, solver):
    assert_proves(name, solver=solver, threads=1)


@pytest.mark.parametrize("solver", [*LINEAR, "gecode"])
@pytest.mark.parametrize("name", up_to(20))
def test_paper(name, solver):
    assert_proves(name, solver=solver, formulation="paper", threads=1)


@pytest.mark.parametrize("name", up_to(40))
def test_strong_on_gecode(name):
    assert_proves(name, solver="gecode", threads=1)


@pytest.mark.parametrize("family", ["clustered", "corridor", "grid", "outlier", "space", "stacked"])
def test_hundred_nodes_of_other_families(family):
    name = f"{family}-100-1.csv"
    assert_proves(name, solver="highs", threads=1)
    by_default = mpscp_mzn.solve(mpscp_mzn.read(FOLDER / name))
    assert by_default.proved_by == "built-in"
    assert by_default.total_power == pytest.approx(OPTIMA[name], rel=1e-8)


@pytest.mark.parametrize(
    "name", [*(f"uniform-200-{n}.csv" for n in (1, 2, 3)), "uniform-300-1.csv"]
)
def test_hundreds_of_nodes(name):
    assert_proves(name, solver="cbc")


@pytest.mark.parametrize("solver", LINEAR)
@pytest.mark.parametrize(
    ("name", "options"), [("intel-lab.txt", ""), ("intel-lab.txt", "--kappa=2"), ("rennes.csv", "")]
)
def test_real_networks(name, options, solver):
    result = solve_json("--solver", solver, instance(name), *options.split())
    assert (result["status"], result["solver"]) == ("optimal", solver)
    assert result["total_power"] == pytest.approx(known_optimum(name, options), rel=1e-8)


@pytest.mark.parametrize("row", table("bounds.tsv"), ids=lambda row: row["cuts"])
def test_linear_relaxation(row):
    for name in row.keys() - {"cuts"}:
        bound = mpscp_mzn.bound(mpscp_mzn.read(FOLDER / name), cuts=row["cuts"])
        assert bound == pytest.approx(float(row[name]), rel=1e-6), name
