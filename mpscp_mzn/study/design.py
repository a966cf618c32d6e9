"""What a study runs: every instance with every configuration, under the same conditions."""

from __future__ import annotations

import hashlib
import json
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product
from typing import Any

from mpscp_mzn.errors import InputError
from mpscp_mzn.model.choices import GROUPS, ModelChoice, choose_model
from mpscp_mzn.options.solving import Conditions
from mpscp_mzn.solvers.catalogue import KNOWN
from mpscp_mzn.study.instances import Instance

# The most search is left to the solver, which is what a study compares.
DEFAULT_PRESOLVE = "reduce"
# Release 0.1.0 had no --presolve, and worked at these levels.
UNRECORDED_PRESOLVE = {"strong": "full", "paper": "reduce"}


@dataclass(frozen=True)
class Configuration:
    solver: str
    model: ModelChoice
    presolve: str = DEFAULT_PRESOLVE

    @property
    def cuts(self) -> str:
        """As `--cuts` takes them. Empty for strong, which finds its own."""
        if self.model.formulation != "paper":
            return ""
        if set(self.model.cuts) == GROUPS["all"]:
            return "all"
        return ",".join(map(str, self.model.cuts)) or "none"


@dataclass(frozen=True)
class Run:
    instance: Instance
    configuration: Configuration
    conditions: Conditions
    records_presolve: bool = True

    def at_level(self, presolve: str) -> Run:
        return replace(self, configuration=replace(self.configuration, presolve=presolve))

    def as_first_released(self) -> Run:
        """The same run as release 0.1.0 made it, under the key that it had there."""
        level = UNRECORDED_PRESOLVE[self.configuration.model.formulation]
        return replace(self.at_level(level), records_presolve=False)

    def description(self) -> dict[str, Any]:
        """All that the user chose. MiniZinc counts by its version, not by its path."""
        further = self.conditions.given()
        for name in ("time_limit", "threads", "seed"):
            further.pop(name, None)
        return {
            **({"solve_options": further} if further else {}),
            **({"presolve": self.configuration.presolve} if self.records_presolve else {}),
            "instance": self.instance.name,
            "nodes": self.instance.nodes,
            **self.instance.description(),
            "solver": self.configuration.solver,
            "formulation": self.configuration.model.formulation,
            "cuts": list(self.configuration.model.cuts),
            "time_limit": float(self.conditions.seconds),
            "threads": self.conditions.threads,
            "seed": self.conditions.seed,
        }

    @cached_property
    def key(self) -> str:
        return fingerprint(self.description())

    @property
    def minizinc(self) -> str | None:
        return None if self.conditions.minizinc is None else str(self.conditions.minizinc)

    def options(self) -> list[str]:
        """The options of `solve` for this run."""
        model = {
            "solver": self.configuration.solver,
            "formulation": self.configuration.model.formulation,
            "cuts": self.configuration.cuts or None,
            "presolve": self.configuration.presolve,
        }
        shared = {
            name: getattr(self.conditions, name) for name, *_ in Conditions.declared("compare")
        }
        return command_options({**self.instance.options, **model, **shared})


def plan(
    instances: Iterable[Instance], configurations: Sequence[Configuration], conditions: Conditions
) -> list[Run]:
    """Instance by instance, so that a study cut short still compares like with like."""
    runs = (Run(instance, each, conditions) for instance in instances for each in configurations)
    return list({run.key: run for run in runs}.values())


def configurations(
    solvers: Sequence[str],
    formulations: Sequence[str],
    cut_sets: Sequence[str],
    levels: Sequence[str] = (),
) -> list[Configuration]:
    models = _models(formulations, cut_sets)
    axes = product(_solver_names(solvers), models, _levels(levels))
    return [Configuration(*choices) for choices in axes]


def command_options(options: Mapping[str, object]) -> list[str]:
    """Joined by =, so that no value can pass for an option."""
    return [
        f"--{name.replace('_', '-')}" + ("" if value is True else f"={value}")
        for name, values in options.items()
        for value in (values if isinstance(values, list | tuple) else [values])
        if value is not None and value is not False
    ]


def fingerprint(facts: Mapping[str, object]) -> str:
    return hashlib.sha256(json.dumps(facts, sort_keys=True).encode()).hexdigest()[:16]


def _models(formulations: Sequence[str], cut_sets: Sequence[str]) -> list[ModelChoice]:
    """Cut sets multiply the paper formulation only."""
    names = _words(formulations, "--formulation") or ["paper" if cut_sets else "strong"]
    models = []
    for name in names:
        # Cuts with no paper formulation to take them are a mistake, which choose_model explains.
        takes_cuts = cut_sets and (name == "paper" or "paper" not in names)
        models += [choose_model(name, cuts, name) for cuts in (cut_sets if takes_cuts else [None])]
    return list(dict.fromkeys(models))


def _levels(levels: Sequence[str]) -> list[str]:
    """Conditions refuses an unknown level, in the words that `solve` uses."""
    names = [Conditions(presolve=name).presolve for name in _words(levels, "--presolve")]
    return list(dict.fromkeys(names)) or [DEFAULT_PRESOLVE]


def _solver_names(solvers: Sequence[str]) -> list[str]:
    usual = {alias: known.name for known in KNOWN for alias in (*known.aliases, *known.native_ids)}
    names = [usual.get(name.lower(), name.lower()) for name in _words(solvers, "--solver")]
    return list(dict.fromkeys(names)) or [known.name for known in KNOWN]


def _words(values: Sequence[str], option: str) -> list[str]:
    words = [word.strip() for value in values for word in value.split(",")]
    if not all(words):
        raise InputError(f"{option} was given an empty name.")
    return words
