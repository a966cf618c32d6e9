import pytest

from tests.support import run


@pytest.fixture(scope="session")
def registered_solvers(tmp_path_factory):
    """A folder in which plain MiniZinc finds the bundled solvers."""
    folder = tmp_path_factory.mktemp("solvers")
    assert run("solvers", "--register", folder).returncode == 0
    return folder
