import pytest

pytest.register_assert_rewrite("tests.enumeration", "tests.processes")


@pytest.fixture
def sandbox(tmp_path):
    from tests.processes import Sandbox

    return Sandbox(tmp_path)
