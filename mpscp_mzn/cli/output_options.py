"""Where a plan goes: the terminal, files and pictures."""

import sys
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from mpscp_mzn.cli.streams import console, standard_output
from mpscp_mzn.errors import InputError
from mpscp_mzn.options.declaration import Option, Options

if TYPE_CHECKING:
    from mpscp_mzn.problem.network import Network
    from mpscp_mzn.problem.solution import Solution

OUTPUT = "Output"


@dataclass(frozen=True, kw_only=True)
class OutputOptions(Options):
    json: Annotated[bool, Option(OUTPUT, None, "Print the result as JSON.")] = False
    output: Annotated[
        tuple[str, ...],
        Option(
            OUTPUT,
            "FILE",
            "Save the plan as .json, .csv, .geojson or .graphml. May repeat.",
            flags=("--output", "-o"),
            repeats=True,
        ),
    ] = ()
    plot: Annotated[
        tuple[str, ...],
        Option(OUTPUT, "FILE", "Draw the plan as .png, .svg or .pdf. May repeat.", repeats=True),
    ] = ()

    def check(self, network: "Network", source: str) -> None:
        """Find a bad path now, rather than after a long solve."""
        from mpscp_mzn.formats.plans import check_plan_path
        from mpscp_mzn.views.plot import check_plot_path

        for path in self.output:
            check_plan_path(path, network)
            if Path(path).exists() and Path(source).exists() and Path(path).samefile(source):
                raise InputError(f"Saving the plan as {path} would overwrite the network itself.")
        for path in self.plot:
            check_plot_path(path)

    def deliver(self, solution: "Solution") -> None:
        """Try every destination, so that one failure does not lose the plan."""
        from mpscp_mzn.formats.plans import save_plan
        from mpscp_mzn.views.plot import save_plot

        steps: list[Callable[[], None]] = [
            *(partial(save_plan, solution, path) for path in self.output),
            partial(self._print, solution),
            *(partial(save_plot, solution, path) for path in self.plot),
        ]
        failures = []
        for step in steps:
            try:
                step()
            except InputError as error:
                failures.append(str(error))
        if failures:
            raise InputError("\n".join(failures))

    def _print(self, solution: "Solution") -> None:
        from mpscp_mzn.formats.plans import plan_json

        with standard_output():
            if self.json:
                sys.stdout.buffer.write(plan_json(solution).encode() + b"\n")
            else:
                from mpscp_mzn.views.terminal import print_report

                print_report(solution, console())
