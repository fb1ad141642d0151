import pytest

from tests.export.programs import Mathics


@pytest.fixture(scope="session")
def mathics():
    return Mathics()
