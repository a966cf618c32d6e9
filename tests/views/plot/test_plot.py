import itertools
import subprocess
import sys
from xml.etree import ElementTree

import matplotlib
import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg

from mpscp_mzn.errors import InputError
from mpscp_mzn.problem.network import Network
from mpscp_mzn.views.plot import check_plot_path, save_plot
from mpscp_mzn.views.plot.figure import draw
from mpscp_mzn.views.plot.lettering import Lettering
from tests.plans import (
    AWKWARD_IDS,
    CONTROL_IDS,
    corner,
    on_earth,
    one_sided,
    plan_of,
    plan_under,
    with_radio,
)
from tests.support import PROJECT

pytestmark = pytest.mark.filterwarnings("error")


def scattered(count, **options):
    return Network.from_points(np.random.default_rng(1).random((count, 2)), **options)


def lattice(ids):
    return Network.from_points([divmod(node, 6) for node in range(len(ids))], ids=ids)


def svg_texts(solution, folder):
    save_plot(solution, folder / "plan.svg")
    return [text.text for text in ElementTree.parse(folder / "plan.svg").iterfind(".//{*}text")]


@pytest.mark.parametrize(
    ("name", "start"), [("a.png", b"\x89PNG"), ("a.SVG", b"<?xml"), ("a.pdf", b"%PDF")]
)
def test_the_suffix_picks_the_format_and_one_plan_gives_one_file(tmp_path, name, start):
    plan = plan_of(lattice(AWKWARD_IDS + CONTROL_IDS))
    save_plot(plan, tmp_path / name)
    first = (tmp_path / name).read_bytes()
    save_plot(plan, tmp_path / name)
    assert first.startswith(start)
    assert (tmp_path / name).read_bytes() == first


def test_a_bad_path_is_refused(tmp_path):
    with pytest.raises(InputError, match=r"must end in \.png, \.svg or \.pdf"):
        check_plot_path(tmp_path / "plan.jpg")
    with pytest.raises(InputError, match="does not exist"):
        check_plot_path(tmp_path / "missing" / "plan.png")


def test_matplotlib_is_loaded_only_to_draw_and_pyplot_never(tmp_path):
    script = (
        "import sys; from mpscp_mzn.views.plot import *; from tests.plans import *\n"
        "check_plot_path(sys.argv[1]); print('matplotlib' in sys.modules)\n"
        "save_plot(plan_of(corner()), sys.argv[1]); print('matplotlib.pyplot' in sys.modules)"
    )
    command = [sys.executable, "-c", script, tmp_path / "plan.png"]
    assert subprocess.check_output(command, cwd=PROJECT, text=True).split() == ["False", "False"]


def test_the_users_settings_neither_apply_nor_change(tmp_path):
    with matplotlib.rc_context({"text.usetex": True, "font.size": 30}):
        assert "a" in svg_texts(plan_of(corner()), tmp_path)
        assert matplotlib.rcParams["font.size"] == 30
        assert matplotlib.rcParams["text.usetex"]


def test_ids_stay_plain_text(tmp_path):
    texts = svg_texts(plan_of(lattice(AWKWARD_IDS + CONTROL_IDS)), tmp_path)
    assert {*AWKWARD_IDS, "\\x1b[2J", "a\\nb"} <= set(texts)


def test_a_letter_that_no_font_has_is_shown_by_its_code():
    name = "é\U0010fffd"
    assert Lettering([name], viewer_has_fonts=False).spell(name) == "é\\U0010fffd"


def test_the_title_gives_the_total_and_a_true_status(tmp_path):
    assert "Total power 41: optimal" in svg_texts(plan_of(corner()), tmp_path)
    unproved = svg_texts(plan_of(corner(), gap=2e-6), tmp_path)
    assert any(text.startswith("Total power 41: feasible, gap 0.0002") for text in unproved)


def test_a_radio_gives_units_and_its_levels(tmp_path):
    texts = svg_texts(plan_of(with_radio(levels=(-25, -5, 0))), tmp_path)
    assert {"x (m)", "y (m)", "Transmit power (dBm)", "-25", "-5"} <= set(texts)


def test_labels_do_not_overlap_and_both_axes_have_one_scale():
    figure = draw(plan_of(scattered(100)))
    FigureCanvasAgg(figure).draw()
    axes = figure.axes[0]
    boxes = [text.get_window_extent().padded(-1) for text in axes.texts]
    assert len(boxes) > 90
    assert not any(first.overlaps(second) for first, second in itertools.combinations(boxes, 2))
    origin, diagonal = axes.transData.transform([(0, 0), (1, 1)])
    across, up = diagonal - origin
    assert across == pytest.approx(up)


def test_labels_on_a_lattice_all_take_one_side():
    points = [(0.8 * x, 0.6 * y) for x in range(13) for y in range(17)]
    ids = [f"ab-{node:03}" for node in range(len(points))]
    labels = draw(plan_of(Network.from_points(points, ids=ids))).axes[0].texts
    assert [tuple(np.sign(label.xyann)) for label in labels] == [(1, 1)] * len(points)


def test_a_thousand_nodes_have_every_link_and_no_ids():
    figure = draw(plan_of(scattered(1000)))
    links, nodes, _critical, _root = figure.axes[0].collections
    assert (len(links.get_segments()), len(nodes.get_offsets())) == (999, 1000)
    assert not figure.axes[0].texts
    assert figure.legends[0].get_texts()[-1].get_text() == "Ids do not fit"


def test_long_ids_lose_their_shared_start_only_when_crowded(tmp_path):
    ids = [f"14-15-92-00-12-91-ca-{node:02x}" for node in range(120)]
    assert ids[1] in svg_texts(plan_of(scattered(4, ids=ids[:4])), tmp_path)
    crowded = svg_texts(plan_of(scattered(120, ids=ids)), tmp_path)
    assert "…01" in crowded
    assert crowded[-1].endswith("… is 14-15-92-00-12-91-ca-")


def test_a_shared_start_is_plain_text_in_the_key(tmp_path):
    ids = [f"$\\frac$ of the long row/{node}" for node in range(120)]
    key = svg_texts(plan_of(scattered(120, ids=ids)), tmp_path)[-1]
    assert key.endswith("… is $\\frac$ of the long row/")


def test_each_label_is_nearest_to_its_own_node():
    points = np.array([(0, 0), (4.5, -0.1), (-50, -50), (50, 50), (-50, 50)])
    figure = draw(plan_of(Network.from_points(points, ids=["left", "right", "c", "d", "e"])))
    FigureCanvasAgg(figure).draw()
    spots = figure.axes[0].transData.transform(points)
    for node, label in enumerate(figure.axes[0].texts):
        gaps = np.linalg.norm(
            np.clip(spots, *label.get_window_extent().get_points()) - spots, axis=1
        )
        assert np.delete(gaps, node).min() > 1.4 * gaps[node]


@pytest.mark.parametrize(
    "network",
    [
        Network.from_points([(5e5, 5e6)]),
        Network.from_points([(1, 1), (1, 1)]),
        Network.from_points([(0, 0), (0, 0), (0, 1)]),
        Network.from_points([(0, 0, 0), (0, 0, 5)]),
        Network.from_points([(0, 0), (1e-6, 0), (50, 0)], kappa=6),
        Network.from_points([(0, 0), (1e100, 1e100)], kappa=1),
        Network.from_costs([[0]]),
        one_sided(),
        on_earth((90, 0), (-90, 0)),
        on_earth((0, 179.9, 10), (0, -179.9, 4000)),
    ],
)
def test_odd_networks_are_drawn_with_their_ids(tmp_path, network):
    figure = draw(plan_of(network))
    FigureCanvasAgg(figure).draw()
    assert {text.get_text() for axes in figure.axes for text in axes.texts} == set(network.ids)


def test_the_key_has_the_marks_that_the_plan_has():
    def key(solution):
        return [text.get_text() for text in draw(solution).legends[0].get_texts()]

    square = Network.from_costs(1 - np.eye(4), ids="abcd")
    ruled = plan_under(square, gateway=["a", "b"], leaf="d", survive="node")
    assert key(ruled) == ["Link", "Spare link", "Gateway", "Leaf"]
    assert key(plan_of(corner())) == ["Link", "Root", "Critical node", "Range"]
    # c needs no link, and so has no dBm to be coloured by.
    assert key(plan_under(with_radio(), gateway=["a", "c"]))[1:3] == ["Gateway", "Critical node"]
