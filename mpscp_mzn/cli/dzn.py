"""`mpscp-mzn dzn`"""

import sys

from mpscp_mzn.base.clock import Clock
from mpscp_mzn.cli.messages import print_notes
from mpscp_mzn.cli.model_options import ModelOptions, TimeLimit
from mpscp_mzn.cli.network_options import NetworkFile, NetworkOptions
from mpscp_mzn.cli.option_groups import with_option_groups
from mpscp_mzn.cli.streams import standard_output
from mpscp_mzn.options.solving import DEFAULT_TIME_LIMIT, Settings


@with_option_groups
def dzn(
    file: NetworkFile,
    reading: NetworkOptions,
    model: ModelOptions,
    time_limit: TimeLimit = DEFAULT_TIME_LIMIT,
) -> None:
    """Print a network as MiniZinc data."""
    data = data_for(file, reading, model, time_limit)
    with standard_output():
        # MiniZinc reads UTF-8, whatever the terminal uses.
        sys.stdout.buffer.write(data.encode(errors="backslashreplace"))


def data_for(file: str, reading: NetworkOptions, model: ModelOptions, time_limit: float) -> str:
    from mpscp_mzn.pipeline import model_data

    settings = Settings(model=model.choice(default="paper"), root=model.root, time_limit=time_limit)
    clock = Clock(time_limit)
    network = reading.read(file)
    print_notes([*network.notes, *settings.model.notes])
    return model_data(network, settings, clock).dzn
