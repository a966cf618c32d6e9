import re
import shlex

import pytest
from typer.testing import CliRunner

from mpscp_mzn.cli import app

COMMANDS = [command.callback.__name__ for command in app.registered_commands]


@pytest.mark.parametrize("command", ["", *COMMANDS])
def test_help_has_no_type_names_and_an_example_with_real_options(command):
    text = CliRunner().invoke(app, [*command.split(), "--help"], env={"COLUMNS": "200"}).output
    assert not re.search(r"<[\w\[\]]+>|\{[A-Z]+\}", text)
    examples = re.findall(rf"(?m)^ +mpscp-mzn ({command}.*?)(?: >.*)? *$", text)
    assert examples
    for example in examples:
        # An unknown option is refused before --help is looked at.
        assert CliRunner().invoke(app, [*shlex.split(example), "--help"]).exit_code == 0
