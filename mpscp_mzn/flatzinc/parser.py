"""Reads FlatZinc text into variables, constraint calls and a goal."""

from __future__ import annotations

import math
import re
from collections.abc import Container
from dataclasses import dataclass, field

Number = int | float


class FlatZincError(Exception):
    """The model is not FlatZinc, or asks for something that this solver cannot do."""


@dataclass(eq=False)
class Variable:
    name: str
    is_integer: bool
    lower: Number
    upper: Number


Scalar = Number | Variable
Value = Scalar | list[Scalar]


@dataclass(frozen=True)
class Output:
    name: str
    value: Value
    is_boolean: bool
    index_sets: list[str]


@dataclass
class FlatModel:
    variables: list[Variable] = field(default_factory=list)
    constraints: list[tuple[str, list[Value]]] = field(default_factory=list)
    outputs: list[Output] = field(default_factory=list)
    goal: str = ""
    objective: Scalar = 0
    start: dict[Variable, Number] = field(default_factory=dict)


STRING_OR_COMMENT = re.compile(r'"(?:[^"\\\n]|\\.)*"|%.*')
DECLARATION = re.compile(
    r"(?P<array>array\s*\[[^\]]*\]\s*of\s+)?(?P<var>var\s+)?(?P<type>[^:]+?)\s*:\s*"
    r"(?P<name>\w+)(?P<annotations>[^=]*)(?:=\s*(?P<value>.*))?",
    re.DOTALL,
)
CALL = re.compile(r"constraint\s+(\w+)\s*\(([^()]*)\)")
ARGUMENT = re.compile(r"\[[^\]]*\]|[^,\s]+")
GOAL = re.compile(r"(satisfy)$|\b(minimize|maximize)\s+(\S+)$")
OUTPUT_ARRAY = re.compile(r"output_array\s*\(\s*\[([^\]]*)\]")
WARM_START = re.compile(r"warm_start\s*\(\s*(\[[^\]]*\]|\w+)\s*,\s*(\[[^\]]*\]|\w+)\s*\)")


def parse(text: str, known_constraints: Container[str]) -> FlatModel:
    reader = _Reader(known_constraints)
    # Strings occur only in annotations, and none that we read.
    for item in STRING_OR_COMMENT.sub("", text).split(";"):
        reader.read(item.strip())
    if not reader.model.goal:
        raise FlatZincError("the model has no solve item")
    return reader.model


class _Reader:
    def __init__(self, known_constraints: Container[str]) -> None:
        self.model = FlatModel()
        self._known_constraints = known_constraints
        self._scalars: dict[str, Scalar] = {"true": 1, "false": 0}
        self._arrays: dict[str, list[Scalar]] = {}

    def read(self, item: str) -> None:
        if call := CALL.match(item):
            if call[1] not in self._known_constraints:
                raise FlatZincError(f"the constraint {call[1]} is not supported")
            arguments = [self._value(text) for text in ARGUMENT.findall(call[2])]
            self.model.constraints.append((call[1], arguments))
        elif re.match(r"solve\b", item) and (goal := GOAL.search(item)):
            self._read_goal(item, goal)
        elif not item or re.match(r"predicate\b", item):
            return
        elif declaration := DECLARATION.fullmatch(item):
            self._declare(declaration)
        else:
            raise FlatZincError(f"cannot read {item[:80]!r}")

    def _read_goal(self, item: str, goal: re.Match[str]) -> None:
        self.model.goal = goal[1] or goal[2]
        self.model.objective = self._scalar(goal[3] or "0")
        for variables, values in WARM_START.findall(item):
            for variable, value in zip(self._array(variables), self._array(values), strict=False):
                if isinstance(variable, Variable) and not isinstance(value, Variable):
                    self.model.start[variable] = value

    def _declare(self, found: re.Match[str]) -> None:
        name, kind, annotations = found["name"], found["type"], found["annotations"]
        if kind.startswith("set"):
            if found["var"]:
                raise FlatZincError(f"the set variable {name} is not supported")
            return
        if found["array"]:
            self._arrays[name] = self._array(found["value"] or "[]")
            if shape := OUTPUT_ARRAY.search(annotations):
                index_sets = [text.strip() for text in shape[1].split(",")]
                self.model.outputs.append(
                    Output(name, self._arrays[name], kind == "bool", index_sets)
                )
            return
        if not found["var"]:
            self._scalars[name] = self._scalar(found["value"] or "")
            return
        self._scalars[name] = variable = Variable(name, *self._domain(name, kind))
        self.model.variables.append(variable)
        if found["value"]:
            self.model.constraints.append(("int_eq", [variable, self._scalar(found["value"])]))
        if "output_var" in annotations:
            self.model.outputs.append(Output(name, variable, kind == "bool", []))

    def _domain(self, name: str, kind: str) -> tuple[bool, Number, Number]:
        if kind == "bool":
            return True, 0, 1
        if kind in ("int", "float"):
            return kind == "int", -math.inf, math.inf
        if kind.startswith("{"):
            values = sorted({_number(text) for text in kind.strip("{}").split(",")})
            if values[-1] - values[0] + 1 != len(values):
                raise FlatZincError(f"the domain of {name} has gaps, which is not supported")
            return True, values[0], values[-1]
        lower, _, upper = kind.partition("..")
        return isinstance(_number(lower), int), _number(lower), _number(upper)

    def _value(self, text: str) -> Value:
        return self._array(text) if text[0] == "[" or text in self._arrays else self._scalar(text)

    def _array(self, text: str) -> list[Scalar]:
        if text in self._arrays:
            return self._arrays[text]
        return [self._scalar(member) for member in text.strip("[]").replace(",", " ").split()]

    def _scalar(self, text: str) -> Scalar:
        if text not in self._scalars:
            self._scalars[text] = _number(text)
        return self._scalars[text]


def _number(text: str) -> Number:
    try:
        return int(text) if text.strip().lstrip("-").isdigit() else float(text)
    except ValueError:
        raise FlatZincError(f"{text!r} is neither a number nor a declared name") from None
