"""What the benchmarks share: timing whole commands, and printing tables."""

from __future__ import annotations

import subprocess
import sys
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from mpscp_mzn.base.cores import available_cores
from mpscp_mzn.options.solving import DEFAULT_TIME_LIMIT
from mpscp_mzn.study.instances import Instance
from mpscp_mzn.study.process import measure
from mpscp_mzn.study.report.markup import markdown
from mpscp_mzn.study.report.table import Table
from mpscp_mzn.study.software import machine

GENERATED = Path(__file__).resolve().parent.parent / "tests" / "generated"
SOLVE = ("mpscp_mzn", "solve", "--json")
RIVAL = (str(Path(__file__).resolve().with_name("rival.py")),)
LONG_RUN_SECONDS = 20


@dataclass(frozen=True)
class Timed:
    seconds: float
    mebibytes: float
    """The most that the command and its children held at once."""
    result: dict[str, Any]

    @property
    def is_proved(self) -> bool:
        return bool(self.result["status"] == "optimal")


def files(family: str, nodes: int) -> list[Path]:
    return sorted(GENERATED.glob(f"{family}-{nodes}-*.csv"))


def generated(folder: Path, nodes: int, seed: int) -> Path:
    file = folder / f"uniform-{nodes}-{seed}.csv"
    file.write_text(output_of("generate", f"--nodes={nodes}", f"--seed={seed}"))
    return file


def output_of(*arguments: object) -> str:
    command = [sys.executable, "-m", "mpscp_mzn", *map(str, arguments)]
    return subprocess.run(command, stdout=subprocess.PIPE, encoding="utf-8", check=True).stdout


def timed(file: Path, *options: str, command: Sequence[str] = SOLVE) -> Timed:
    instance = Instance(file.name, 0, file.name, file.read_bytes(), {})
    run = measure(
        [*command, *options], instance, DEFAULT_TIME_LIMIT, available_cores(), lambda: False
    )
    if run.error or run.result is None:
        sys.exit(f"Error: {file.name} {' '.join(options)}: {run.error}")
    said = Path(command[0]).stem, file.name, *options, run.result["status"]
    print(*said, f"{run.wall_seconds:.2f} s", file=sys.stderr)
    return Timed(run.wall_seconds or 0, run.peak_memory_mib or 0, run.result)


def typical(file: Path, *options: str, command: Sequence[str] = SOLVE) -> Timed:
    """The median of three runs, unless one is long enough to even out the machine's noise."""
    first = timed(file, *options, command=command)
    if first.seconds > LONG_RUN_SECONDS:
        return first
    runs = [first, *(timed(file, *options, command=command) for _ in range(2))]
    return sorted(runs, key=lambda run: run.seconds)[1]


def seconds_of(runs: Sequence[Timed]) -> float:
    return sum(run.seconds for run in runs)


def proved_of(runs: Sequence[Timed]) -> str:
    return f"{sum(run.is_proved for run in runs)} of {len(runs)}"


def require_agreement(*methods: Sequence[Timed]) -> None:
    """No method's bound may pass another's plan for the same file."""
    for runs in zip(*methods, strict=True):
        least = min(run.result["total_power"] for run in runs)
        if max(run.result["lower_bound"] for run in runs) > least * (1 + 1e-7):
            sys.exit("Error: two methods contradict each other.")


def show(*tables: Table) -> None:
    print(markdown(tables, []))
    print(f"Measured on {machine()['hardware']}.")
