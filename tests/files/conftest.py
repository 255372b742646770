import shutil

import pytest


@pytest.fixture
def folder(cases, tmp_path):
    """A copy of the one-plant fleet, free to be changed."""
    return shutil.copytree(cases / "one-plant", tmp_path / "fleet")
