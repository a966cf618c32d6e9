"""Which model the user asked for: the formulation, and the paper's cuts."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from mpscp_mzn.errors import InputError

FORMULATIONS = ("strong", "paper")


@dataclass(frozen=True)
class PaperCut:
    """One of the paper's valid inequalities. Its template is `cuts/NUMBER.mzn.j2`."""

    number: int
    name: str
    needs_chains: bool = False


CUTS = (
    PaperCut(12, "connectivity"),
    PaperCut(13, "bidirectional-1"),
    PaperCut(14, "bidirectional-2"),
    PaperCut(15, "tree"),
    PaperCut(16, "strong-connectivity"),
    PaperCut(17, "reachability-1", needs_chains=True),
    PaperCut(18, "reachability-2", needs_chains=True),
    PaperCut(19, "tree-simplified"),
)
# `all` is the paper's best row. Its theorems show that (15) and (16) would add nothing to it.
GROUPS: dict[str, set[int]] = {"all": {12, 13, 14, 17, 18, 19}, "none": set()}

REDUNDANCIES = (
    ({12, 15, 19}, "With (12), cuts (15) and (19) say the same (Theorem 1); both are used."),
    ({12, 13, 14, 16}, "Cut (16) adds nothing to (12), (13) and (14) (Theorem 2); it is used."),
)

# These rule out wasteful plans, and a user's constraint can make the best plan wasteful.
# Their templates start their `where` with `if_unedited`, which does the same in the IDE.
UNSAFE_TO_EDIT = {13, 14}

UNSUITED_TO_LISTS = re.compile(
    r"\b(flow|hangs_from|found_cuts|listed_(reach|links|parent|steps)|cut_(inside|thresholds)"
    r'|start_(reach|parent)|include\s*"(?!globals\.mzn")[^"]*)(?!\w)'
)
COMMENT = re.compile(r'("(?:\\.|[^"\\\n])*")|%[^\n]*|/\*.*?\*/', re.DOTALL)
"""Its group is a string, in which these marks start no comment."""

CutList = str | Iterable[int | str]


@dataclass(frozen=True)
class ModelChoice:
    formulation: str
    cuts: tuple[int, ...]
    includes: tuple[Path, ...] = ()
    """The user's own constraints."""
    notes: tuple[str, ...] = ()

    @cached_property
    def suits_lists(self) -> bool:
        """On short lists the flow follows a tree, which a constraint on the flow may not allow.
        And a modeller may have taken one of the lists' names, in this file or one it includes."""
        texts = (path.read_text("utf-8", errors="replace") for path in self.includes)
        return not any(UNSUITED_TO_LISTS.search(COMMENT.sub(r"\1", text)) for text in texts)


def choose_model(
    formulation: str | None, cuts: CutList | None, default: str, includes: tuple[Path, ...] = ()
) -> ModelChoice:
    if formulation is None:
        formulation = default if cuts is None and not includes else "paper"
    if formulation not in FORMULATIONS:
        raise InputError(f"There is no formulation {formulation!r}. Use strong or paper.")
    if formulation == "paper":
        return _paper_model(cuts, includes)
    if cuts is not None:
        raise InputError(
            "--cuts picks the cuts of the paper formulation; strong finds its own. "
            "Leave out --cuts, or use --formulation paper."
        )
    if includes:
        raise InputError(
            "--include needs the paper formulation: strong drops links that the best plan "
            "under your constraints may need."
        )
    return ModelChoice(formulation, ())


def _paper_model(cuts: CutList | None, includes: tuple[Path, ...]) -> ModelChoice:
    for path in includes:
        if not path.is_file():
            raise InputError(f"Cannot include {path}: there is no such file.")
        if not os.access(path, os.R_OK):
            raise InputError(f"Cannot include {path}: it may not be read.")
        if path.suffix != ".mzn" or path.name.endswith(".mzc.mzn"):
            raise InputError(f"Cannot include {path}: it must be a model, ending in .mzn.")
    numbers, notes = _cut_numbers("all" if cuts is None else cuts), []
    if includes:
        if cuts is not None and numbers & UNSAFE_TO_EDIT:
            unsafe = " and ".join(f"({number})" for number in sorted(UNSAFE_TO_EDIT))
            notes.append(f"Cuts {unsafe} are left out: under --include they can be wrong.")
        numbers -= UNSAFE_TO_EDIT
    notes += [note for together, note in REDUNDANCIES if together <= numbers]
    return ModelChoice("paper", tuple(sorted(numbers)), includes, tuple(notes))


def _cut_numbers(cuts: CutList) -> set[int]:
    spellings = GROUPS | {key: {cut.number} for cut in CUTS for key in (str(cut.number), cut.name)}
    numbers: set[int] = set()
    for word in cuts.split(",") if isinstance(cuts, str) else map(str, cuts):
        spelling = word.strip(" ()").lower().replace("_", "-").replace(" ", "-")
        if spelling not in spellings:
            known = ", ".join(f"{cut.number} ({cut.name})" for cut in CUTS)
            raise InputError(f"There is no cut {word!r}. Use all, none, or any of {known}.")
        numbers |= spellings[spelling]
    return numbers
