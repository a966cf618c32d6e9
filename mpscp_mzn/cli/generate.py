"""`mpscp-mzn generate`"""

from typing import Annotated

import typer

from mpscp_mzn.cli.streams import standard_output
from mpscp_mzn.problem.defaults import PAPER_GRID


def generate(
    nodes: Annotated[int, typer.Option(metavar="N", help="How many points.")],
    seed: Annotated[
        int, typer.Option(metavar="S", help="The same seed gives the same points.")
    ] = 1,
    size: Annotated[
        int, typer.Option(metavar="N", help="The side of the square grid.")
    ] = PAPER_GRID,
) -> None:
    """Print random points as CSV.

    Example:
      mpscp-mzn generate --nodes 100 --seed 7 > points.csv
    """
    from mpscp_mzn.problem.generator import random_points

    points = random_points(nodes, seed, size).tolist()
    with standard_output():
        print("id,x,y", *(f"n{node},{x},{y}" for node, (x, y) in enumerate(points, 1)), sep="\n")
