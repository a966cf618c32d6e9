"""`mpscp-mzn export`"""

import shlex
from pathlib import Path
from typing import Annotated

import typer

from mpscp_mzn.base.display import printable
from mpscp_mzn.cli.dzn import data_for
from mpscp_mzn.cli.option_groups import NetworkFile, with_option_groups
from mpscp_mzn.cli.streams import console, standard_output
from mpscp_mzn.options.reading import ReadOptions
from mpscp_mzn.options.solving import ExportOptions


@with_option_groups
def export(
    file: NetworkFile,
    folder: Annotated[
        Path, typer.Option("--output", "-o", metavar="DIR", help="The folder to write.")
    ],
    options: ExportOptions,
    reading: ReadOptions,
    force: Annotated[bool, typer.Option("--force", help="Overwrite edited files.")] = False,
) -> None:
    """Write the model, the data and a MiniZinc IDE project, which run without Python.

    Example:
      mpscp-mzn export points.csv -o my-model
    """
    from mpscp_mzn.model.project import PROJECT_FILE, as_project, model_files, save_project

    # MiniZinc would take a name that starts with a dash for an option.
    stem = Path(file).stem.lstrip("-") or "network"
    data_file = f"{stem}.dzn"
    contents = model_files(options.model)
    contents[data_file] = data_for(file, reading, options)
    save_project(folder, as_project(contents, opened=["mpscp.mzn", data_file]), force)

    command = shlex.join(["minizinc", "--solver", "gecode", "mpscp.mzn", data_file])
    with standard_output():
        for line in (
            f"Open {folder / PROJECT_FILE} in the MiniZinc IDE, or run this in its folder:",
            f"  {command}",
        ):
            console().print(printable(line), soft_wrap=True)
