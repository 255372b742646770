import pytest

from denox.files import read_fleet
from tests.cli.conftest import denox, folder, where  # noqa: F401


@pytest.fixture
def fleet(cases):
    """Adds layer 2 from 2010-03-15 to 03-29, and layer 1 from 2013-04-06 to 05-04."""
    return read_fleet(cases / "one-plant")
