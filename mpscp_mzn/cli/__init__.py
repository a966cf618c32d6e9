"""The `mpscp-mzn` command. Each command imports its machinery when it runs, so --help is quick."""

import atexit
import gc
import sys
from typing import Annotated

import typer

from mpscp_mzn import __version__
from mpscp_mzn.cli.bound import bound
from mpscp_mzn.cli.check import check
from mpscp_mzn.cli.compare import compare
from mpscp_mzn.cli.dzn import dzn
from mpscp_mzn.cli.export import export
from mpscp_mzn.cli.generate import generate
from mpscp_mzn.cli.help import PlainCommand, PlainGroup
from mpscp_mzn.cli.interrupts import treat_sigterm_as_ctrl_c
from mpscp_mzn.cli.messages import print_error
from mpscp_mzn.cli.solve import solve
from mpscp_mzn.cli.solvers import solvers
from mpscp_mzn.errors import MpscpError

app = typer.Typer(
    cls=PlainGroup,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for command in (solve, check, generate, compare, bound, export, dzn, solvers):
    app.command(cls=PlainCommand)(command)


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"mpscp-mzn {__version__}")
        raise typer.Exit


@app.callback()
def _overview(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Set transmit powers so that two-way links connect a network at the least total power.

    Examples:
      mpscp-mzn solve points.csv
      mpscp-mzn solve --solver cbc points.csv -o plan.csv --plot plan.png
      mpscp-mzn solve --help
    """


def main() -> None:
    treat_sigterm_as_ctrl_c()
    # Searching the libraries' objects for garbage takes a tenth of a small run, much of it at exit.
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)
    try:
        app(prog_name="mpscp-mzn")
    except MpscpError as error:
        print_error(str(error))
        sys.exit(error.exit_code)
