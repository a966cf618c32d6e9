"""`mpscp-mzn solvers`"""

import platform
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from mpscp_mzn import __version__
from mpscp_mzn.cli.messages import print_notes
from mpscp_mzn.cli.option_groups import one_option
from mpscp_mzn.cli.streams import console, standard_output
from mpscp_mzn.errors import InputError, SolverError
from mpscp_mzn.options.solving import SolveOptions

if TYPE_CHECKING:
    from mpscp_mzn.solvers.catalogue import Entry

MiniZincPath = one_option(SolveOptions, "minizinc")


def solvers(
    folder: Annotated[
        Path | None,
        typer.Argument(
            metavar="DIR",
            help="Where --register writes. Default: your MiniZinc solver folder.",
            show_default=False,
        ),
    ] = None,
    register: Annotated[
        bool,
        typer.Option("--register", help="Let plain minizinc and the IDE use the bundled solvers."),
    ] = False,
    minizinc: MiniZincPath = None,  # type: ignore[valid-type]
) -> None:
    """List MiniZinc's version and each solver: usable or not, and how to get it.

    Examples:
      mpscp-mzn solvers
      mpscp-mzn solvers --register
    """
    if register:
        _register(folder, minizinc)
    elif folder is not None:
        raise InputError(f"A folder is only for --register, as in: solvers --register {folder}")
    else:
        _list(minizinc)


def _list(minizinc: str | None) -> None:
    from mpscp_mzn.solvers.catalogue import catalogue
    from mpscp_mzn.solvers.driver import find_minizinc
    from mpscp_mzn.solvers.listing import listed_by

    try:
        driver = find_minizinc(minizinc)
    except SolverError:
        _print_table("MiniZinc cannot run, and every solver needs it", catalogue([]), usable=False)
        raise
    version = ".".join(map(str, driver.parsed_version))
    heading = f"MiniZinc {version} at {driver.executable}"
    listing = listed_by(driver)
    _print_table(heading, catalogue(listing.solvers), usable=True)
    print_notes(listing.notes)


def _print_table(heading: str, entries: "list[Entry]", *, usable: bool) -> None:
    from rich.table import Table

    table = Table("Solver", "Usable", "Kind", "Version, or how to get it", box=None, pad_edge=False)
    table.columns[-1].overflow = "fold"
    for entry in entries:
        runs = usable and entry.configuration is not None
        detail = entry.cure or f"{entry.title}, {entry.version}"
        table.add_row(
            entry.name, "yes" if runs else "no", entry.origin, detail, style="" if runs else "dim"
        )
    with standard_output():
        print(f"mpscp-mzn {__version__}, Python {platform.python_version()}, {platform.system()}")
        print(f"{heading}\n")
        console().print(table)


def _register(folder: Path | None, minizinc: str | None) -> None:
    from mpscp_mzn.solvers.driver import find_minizinc
    from mpscp_mzn.solvers.listing import listed_by
    from mpscp_mzn.solvers.register import register, user_solver_folder

    try:
        driver = find_minizinc(minizinc)
    except SolverError as error:
        # The IDE has a MiniZinc of its own, which need not be on the PATH.
        if folder is None or minizinc is not None:
            raise
        print_notes([str(error)])
        driver = None
    listed = driver and listed_by(driver).solvers
    registered = register(folder or user_solver_folder(driver), listed)
    with standard_output():
        for solver in registered:
            print(f"Wrote {solver.path}, for: minizinc --solver {solver.name}")
    if folder is not None:
        print_notes([f"If MiniZinc does not list them, add {folder.resolve()} to MZN_SOLVER_PATH."])
