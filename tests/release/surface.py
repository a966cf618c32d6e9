"""Describes the public surface as it is now. Run as a module, it prints a release's record."""

import inspect
import json
import tempfile
from pathlib import Path
from xml.etree import ElementTree

import typer

import mpscp_mzn
from mpscp_mzn.cli import app
from tests.release.saved import (
    BUDGET,
    SITES,
    UNIFORM,
    flags,
    printed_json,
    read_json,
    read_rows,
)

CALLS = ["read", "solve", "solve_async", "bound", "Network.from_points", "Network.from_costs"]
# The members that docs/python.md names. The others are not promised.
MEMBERS = {
    "Network": [
        *["__len__", "ids", "kappa", "coordinates", "power_unit", "length_unit", "notes"],
        *["from_points", "from_costs"],
    ],
    "Solution": [
        *["status", "found_by", "total_power", "lower_bound", "gap", "mst_power", "solver"],
        *["formulation", "method", "cuts", "seconds", "notes", "statistics", "links", "changed"],
        *["removed", "powers", "ranges", "dbm", "parents", "network", "to_dict", "node_records"],
        "link_records",
    ],
}
JSON_TYPES = {
    **{bool: "boolean", int: "number", float: "number", str: "text"},
    **{list: "list", dict: "object", type(None): None},
}


def commands():
    """Each command's flags by every spelling, and its arguments by position."""
    group = typer.main.get_command(app)
    top = typer.Context(group, **group.context_settings)
    found = {"mpscp-mzn": _parameters(group, top)}
    for name in group.list_commands(top):
        command = group.get_command(top, name)
        found[name] = _parameters(command, typer.Context(command, parent=top))
    return found


def _parameters(command, context):
    found, position = {}, 0
    for parameter in command.get_params(context):
        is_switch = getattr(parameter, "is_flag", False)
        facts = {
            "takes_value": not is_switch,
            "repeats": parameter.multiple or parameter.nargs == -1,
            "required": parameter.required,
            "default": bool(parameter.default) if is_switch else parameter.default,
        }
        if parameter.param_type_name == "argument":
            position += 1
            found[f"argument {position}"] = facts
        else:
            names = sorted([*parameter.opts, *parameter.secondary_opts])
            found |= {name: facts | {"names": names} for name in names}
    return found


def public(name):
    found = mpscp_mzn
    for part in name.split("."):
        found = getattr(found, part)
    return found


def signature(name):
    found = {}
    for position, parameter in enumerate(inspect.signature(public(name)).parameters.values()):
        if parameter.kind is parameter.VAR_KEYWORD:
            continue
        facts = found[parameter.name] = {"by_keyword": parameter.kind != parameter.POSITIONAL_ONLY}
        if parameter.kind != parameter.KEYWORD_ONLY:
            facts["position"] = position
        if (default := parameter.default) is not parameter.empty:
            facts["default"] = list(default) if isinstance(default, tuple) else default
    return found


def fields(value, path="$"):
    """The type at each path in a JSON value, such as `$.nodes[].id`. None if it is always null."""
    found = {path: JSON_TYPES[type(value)]}
    if isinstance(value, dict):
        parts = [(f"{path}.{name}", part) for name, part in value.items()]
    else:
        parts = [(f"{path}[]", part) for part in value] if isinstance(value, list) else []
    for place, part in parts:
        for name, kind in fields(part, place).items():
            found[name] = found.get(name) or kind
    return found


def _columns(path):
    return dict.fromkeys(read_rows(path)[0], "text")


def _solve(folder, *arguments):
    files = [folder / f"plan.{suffix}" for suffix in ("json", "csv", "geojson", "graphml")]
    result = printed_json("solve", *arguments, *(f"--output={file}" for file in files))
    keys = ElementTree.parse(files[3]).iterfind("{*}key")
    return {
        "--json": fields(result),
        "plan.json": fields(read_json(files[0])),
        "plan.csv": _columns(files[1]),
        "plan.geojson": fields(read_json(files[2])),
        "plan.graphml": {
            f"{key.get('for')}.{key.get('attr.name')}": key.get("attr.type") for key in keys
        },
    }


def _solve_plain(folder):
    return _solve(folder, UNIFORM)


def _solve_with_the_solver(folder):
    """The paper formulation always reaches MiniZinc, which fills in the statistics."""
    return _solve(folder, SITES, *flags(BUDGET), "--formulation=paper", "--solver=gecode")


def _solve_from(folder):
    plan = folder / "old.csv"
    plan.write_text("id,power\n007,25\ngate,28561\npond,4225\nmill,26896\ngone,1\n", "utf-8")
    return {"--json": fields(printed_json("solve", SITES, "--from", plan))}


def _check(folder):
    plan = folder / "low.csv"
    rows = [f'"{row["id"]}",-25\n' for row in read_rows(SITES)]
    plan.write_text("".join(["id,dbm\n", *rows]), "utf-8")
    return {"--json": fields(printed_json("check", SITES, plan, *flags(BUDGET), code=1))}


def _bound(folder):
    return {"--json": fields(printed_json("bound", SITES, *flags(BUDGET), "--formulation=paper"))}


def _compare(folder):
    study = folder / "new"
    result = printed_json("compare", SITES, "--solver=gecode", "--formulation=paper", "-o", study)
    (record,) = study.glob("runs/*.json")
    return {
        "--json": fields(result),
        "runs.csv": _columns(study / "runs.csv"),
        "study.json": fields(read_json(study / "study.json")),
        "runs/*.json": fields(read_json(record)),
        "files": {file.name: "file" for file in sorted(study.iterdir()) if file.is_file()},
    }


def _records(folder):
    solution = mpscp_mzn.solve(mpscp_mzn.read(SITES, **BUDGET))
    calls = ("to_dict", "node_records", "link_records")
    return {call: fields(getattr(solution, call)()) for call in calls}


OUTPUTS = {
    "solve": _solve_plain,
    "solve, paper formulation and link budget": _solve_with_the_solver,
    "solve --from": _solve_from,
    "check": _check,
    "bound": _bound,
    "compare": _compare,
    "Solution": _records,
}


def _record():
    outputs = {}
    for name, produce in OUTPUTS.items():
        with tempfile.TemporaryDirectory() as folder:
            outputs[name] = produce(Path(folder))
    errors = [name for name in mpscp_mzn.__all__ if name.endswith("Error")]
    return {
        "commands": commands(),
        "outputs": outputs,
        "names": mpscp_mzn.__all__,
        "members": MEMBERS,
        "calls": {name: signature(name) for name in CALLS},
        "exit_codes": {name: public(name).exit_code for name in errors},
    }


def _laid_out(value, indent=""):
    """JSON with one flag, keyword or field to a line."""
    if not isinstance(value, dict) or value.keys() & {"takes_value", "by_keyword"}:
        return json.dumps(value)
    inner = indent + " "
    lines = (f"{inner}{json.dumps(key)}: {_laid_out(part, inner)}" for key, part in value.items())
    return "{\n" + ",\n".join(lines) + f"\n{indent}}}"


if __name__ == "__main__":
    print(_laid_out(_record()))
