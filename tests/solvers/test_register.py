import json

from mpscp_mzn.solvers.driver import minizinc
from mpscp_mzn.solvers.register import register


def test_a_plain_name_is_taken_only_where_minizinc_has_no_such_solver(tmp_path):
    native = minizinc.Solver(name="OR Tools CP-SAT", version="9.15", id="cp-sat")
    cbc, highs, ortools = register(tmp_path, [native])
    assert (cbc.name, highs.name, ortools.name) == ("cbc", "highs", "mpscp-mzn.bundled-ortools")
    assert "cbc" in json.loads(cbc.path.read_bytes())["tags"]
    assert not {"cp-sat", "ortools"} & set(json.loads(ortools.path.read_bytes())["tags"])
