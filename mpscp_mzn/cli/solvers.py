"""`mpscp-mzn solvers`"""

from mpscp_mzn.cli.model_options import MiniZincPath
from mpscp_mzn.cli.streams import console, standard_output


def solvers(minizinc: MiniZincPath = None) -> None:
    """List MiniZinc's version and each solver: usable or not, and how to get it."""
    from rich.table import Table

    from mpscp_mzn.solvers.catalogue import catalogue, listed_by
    from mpscp_mzn.solvers.driver import find_minizinc

    driver = find_minizinc(minizinc)
    table = Table("Solver", "Usable", "Kind", "Version, or how to get it", box=None, pad_edge=False)
    table.columns[-1].overflow = "fold"
    for entry in catalogue(listed_by(driver)):
        if entry.configuration is None:
            table.add_row(entry.name, "no", entry.origin, entry.cure, style="dim")
        else:
            table.add_row(entry.name, "yes", entry.origin, f"{entry.title}, {entry.version}")
    with standard_output():
        print(f"MiniZinc {'.'.join(map(str, driver.parsed_version))} at {driver.executable}\n")
        console().print(table)
