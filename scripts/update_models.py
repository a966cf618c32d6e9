"""Regenerates models/. Run it with .venv/bin/python after changing a template."""

from pathlib import Path

import mpscp_mzn
from mpscp_mzn.base.clock import Clock
from mpscp_mzn.methods.branch_and_cut.cuts import directed_cut
from mpscp_mzn.methods.branch_and_cut.separation import kruskal_groups
from mpscp_mzn.methods.branch_and_cut.tighten import Tightened
from mpscp_mzn.methods.minizinc.data import strong_data
from mpscp_mzn.methods.reduce.candidates import reduce_network
from mpscp_mzn.model.choices import choose_model
from mpscp_mzn.model.dzn import to_dzn
from mpscp_mzn.model.project import as_project, model_files
from mpscp_mzn.model.render import render_model
from mpscp_mzn.options.solving import SolveOptions
from mpscp_mzn.pipeline import model_data
from mpscp_mzn.problem.spanning import minimum_forest

PROJECT = Path(__file__).resolve().parent.parent


def contents() -> dict[str, str]:
    network = mpscp_mzn.read(PROJECT / "data" / "points.csv")
    paper, strong = (choose_model(name, None, name) for name in ("paper", "strong"))
    # Short of the linear programme, whose choice among equal optima varies by HiGHS release.
    reduced = reduce_network(network, minimum_forest(network), stop=lambda: False)
    tightened = Tightened(reduced, list(map(directed_cut, kruskal_groups(reduced))), float("inf"))
    x, y = network.coordinates.T
    texts = {
        **model_files(paper),
        "sample.dzn": model_data(network, SolveOptions(formulation="paper"), Clock()).dzn,
        **model_files(strong, name="strong"),
        "strong-sample.dzn": strong_data(network, tightened).dzn,
        "points.mzn": render_model(paper, "portable", from_points=True),
        "points.dzn": to_dzn("Type your own points here.", {"x": x, "y": y, "kappa": 4.0}),
    }
    return as_project(texts, opened=["points.mzn", "points.dzn", "mpscp.mzn", "sample.dzn"])


if __name__ == "__main__":
    folder = PROJECT / "models"
    folder.mkdir(exist_ok=True)
    for name, text in contents().items():
        (folder / name).write_bytes(text.encode())
