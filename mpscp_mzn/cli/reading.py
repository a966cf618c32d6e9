"""Reads the network that a command was given."""

from typing import TYPE_CHECKING

from mpscp_mzn.options.reading import ReadOptions

if TYPE_CHECKING:
    from mpscp_mzn.problem.network import Network


def read_network(file: str, options: ReadOptions) -> "Network":
    from mpscp_mzn.formats import read

    return read(file, **vars(options))
