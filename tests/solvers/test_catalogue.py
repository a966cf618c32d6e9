"""Discovery on the solver lists of several MiniZinc releases, replayed by a stand-in program.

The ids, versions and tags are those that the releases print. Nothing is solved here.
"""

import json
import shlex
from importlib import metadata

import pytest

from mpscp_mzn.errors import SolverError
from mpscp_mzn.solvers.catalogue import catalogue, first_usable, pick
from mpscp_mzn.solvers.driver import find_minizinc
from mpscp_mzn.solvers.listing import listed_by

UNKNOWN = "<unknown version>"


def solver(id, name, version, tags="", **fields):
    usual = {"extraInfo": {"configFile": ""}, "mznlibVersion": 1, "supportsNL": False}
    return {"id": id, "name": name, "version": version, "tags": tags.split(), **usual, **fields}


def mip(key, name, version=UNKNOWN, tags=""):
    library = {"requiredFlags": [f"--{key}-dll"]} if version == UNKNOWN else {}
    return solver(f"org.minizinc.mip.{key}", name, version, f"mip float api {tags}", **library)


def gecode(version, executable="../../../bin/fzn-gecode"):
    tags = "cp int float set restart"
    return [
        solver("org.gecode.gecode", "Gecode", version, tags, executable=executable),
        solver("org.gecode.gist", "Gecode Gist", version, tags, isGUIApplication=True),
    ]


def cbc(version):
    return mip("coin-bc", "COIN-BC", version, "osicbc coinbc cbc")


ABSENT = [mip("cplex", "CPLEX"), mip("scip", "SCIP"), mip("xpress", "Xpress")]
OLD_OR_TOOLS = solver("com.google.or-tools", "OR Tools", "9.4.9999", "ortools cp lcg int")
NEW_OR_TOOLS = solver("cp-sat", "OR Tools CP-SAT", "9.15.9999", "cp-sat cp lcg int")
DEBIAN = [*ABSENT, *gecode("6.2.0"), mip("gurobi", "Gurobi")]
BUNDLE = [
    *ABSENT,
    *gecode("6.3.0"),
    cbc("2.10.10/1.17.8"),
    mip("gurobi", "Gurobi", "10.0.3"),
    mip("highs", "HiGHS", "1.5.1", "highs"),
    solver("com.google.ortools.sat", "OR Tools CP-SAT", "9.8.9999", "cpsatlp cp lcg int"),
    solver("org.chuffed.chuffed", "Chuffed", "0.12.1", "cp lcg int"),
    solver("org.minizinc.findmus", "findMUS", "0.7.0"),
    solver("org.minizinc.globalizer", "Globalizer", "0.1.7.2", "experimental tool"),
]
# New releases load HiGHS as a plugin, and list it even where it is not installed.
NEWEST = [
    entry | {"inputType": "FZN", "aFieldOfSomeLaterRelease": [1]}
    for entry in [
        *ABSENT,
        *gecode("6.3.0"),
        cbc("2.10.12/1.17.10"),
        mip("highs", "HiGHS"),
        NEW_OR_TOOLS,
    ]
]


@pytest.fixture
def discover(tmp_path):
    def entries_of(listing, version="2.8.0"):
        text = listing if isinstance(listing, str) else json.dumps(listing)
        program = tmp_path / "minizinc"
        program.write_text(
            '#!/bin/sh\ncase "$*" in\n'
            f"*--version*) echo 'MiniZinc to FlatZinc converter, version {version}' ;;\n"
            f"*--solvers-json*) printf %s {shlex.quote(text)} ;;\nesac\n"
        )
        program.chmod(0o755)
        return catalogue(listed_by(find_minizinc(tmp_path)).solvers)

    return entries_of


def chosen(name, entries):
    entry = pick(name, entries)
    return entry.configuration.id if entry.origin == "native" else "bundled"


@pytest.mark.parametrize(
    ("version", "listing", "expected"),
    [
        ("2.6.4", DEBIAN, ["bundled", "bundled", "bundled"]),
        ("2.6.4", [*DEBIAN, OLD_OR_TOOLS], ["bundled", "bundled", "com.google.or-tools"]),
        (
            "2.8.0",
            BUNDLE,
            ["org.minizinc.mip.coin-bc", "org.minizinc.mip.highs", "com.google.ortools.sat"],
        ),
        ("2.10.0", NEWEST, ["org.minizinc.mip.coin-bc", "bundled", "cp-sat"]),
        ("2.10.0", [OLD_OR_TOOLS, *NEWEST], ["org.minizinc.mip.coin-bc", "bundled", "cp-sat"]),
    ],
)
def test_a_native_solver_is_preferred_where_it_runs(discover, version, listing, expected):
    entries = discover(listing, version)
    assert [chosen(name, entries) for name in ("cbc", "highs", "ortools")] == expected
    assert chosen("CP-SAT", entries) == expected[2]
    assert chosen("gecode", entries) == "org.gecode.gecode"


def test_other_solvers_follow_ours_and_tools_are_left_out(discover):
    entries = discover([*BUNDLE, solver("mpscp-mzn.bundled-cbc", "CBC (mpscp-mzn)", "9.12")])
    assert [(entry.name, entry.dialect, bool(entry.configuration)) for entry in entries[4:]] == [
        ("chuffed", "small_cp", True),
        ("cplex", "mip", False),
        ("gurobi", "mip", True),
        ("scip", "mip", False),
        ("xpress", "mip", False),
    ]
    assert pick("org.chuffed.chuffed", entries).version == "0.12.1"


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("cplex", "CPLEX cannot run here. Install CPLEX"),
        ("mip", "no solver named 'mip'. These can run here: cbc, gecode, highs, ortools."),
        ("gist", "no solver named 'gist'"),
    ],
)
def test_no_other_solver_stands_in(discover, name, cause):
    with pytest.raises(SolverError, match=cause):
        pick(name, discover(DEBIAN))


def test_a_solver_whose_program_is_gone_cannot_run(discover, tmp_path):
    with pytest.raises(SolverError, match="Gecode cannot run here"):
        pick("gecode", discover(gecode("6.2.0", str(tmp_path / "fzn-gecode"))))


def test_a_bundled_solver_without_its_package_names_the_cure(discover, monkeypatch):
    def not_installed(package):
        raise metadata.PackageNotFoundError(package)

    monkeypatch.setattr(metadata, "version", not_installed)
    with pytest.raises(SolverError, match="-m pip install highspy"):
        pick("highs", discover(DEBIAN))


def test_the_first_usable_of_the_preferred_solvers(discover):
    entries = discover(ABSENT)
    assert first_usable(["cplex", "gecode", "ortools", "cbc"], entries).name == "ortools"
    with pytest.raises(SolverError, match="Gecode cannot run here"):
        first_usable(["gecode", "cplex"], entries)


def test_a_release_that_is_too_old_is_refused(discover):
    with pytest.raises(SolverError, match=r"Install MiniZinc 2\.6 or later"):
        discover(DEBIAN, "2.5.5")


def test_a_garbled_list_is_a_clear_error(discover):
    with pytest.raises(SolverError, match="could not list its solvers"):
        discover("[{")
