from tests.cli.conftest import denox, folder, where  # noqa: F401
