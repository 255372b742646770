import shutil
from types import SimpleNamespace

import pytest

from denox.cli.main import main


@pytest.fixture
def folder(cases, tmp_path):
    return shutil.copytree(cases / "one-plant", tmp_path / "my fleet")


@pytest.fixture
def denox(capsys):
    def run(*words):
        try:
            status = main([str(word) for word in words])
        except SystemExit as stop:
            status = stop.code
        out, err = capsys.readouterr()
        return SimpleNamespace(status=status, out=out, err=err)

    return run


@pytest.fixture(params=["embedded", "servers"])
def where(request):
    remote = request.param == "servers"
    return ["--server", request.getfixturevalue("server_address")] if remote else []
