"""A solve starts quickly because it loads only what it uses."""

import subprocess
import sys

SCRIPT = """
import sys
from denox.cli.main import main
at_start = set(sys.modules)
assert main(sys.argv[1:]) == 0
print(*sys.modules.keys() - at_start)
"""
# grpc itself loads its add-ons and typing_extensions, if they are installed.
WITH_GRPC = ("_", "cython_", "grpc_", "typing_extensions")


def modules_loaded_by(*words):
    printed = subprocess.check_output([sys.executable, "-c", SCRIPT, *words], text=True)
    return set(printed.splitlines()[-1].split())


def libraries(modules):
    packages = {name.partition(".")[0] for name in modules} - sys.stdlib_module_names
    return {name for name in packages if not name.startswith(WITH_GRPC)}


def test_a_plain_solve_loads_four_libraries_and_nothing_for_other_commands(folder):
    modules = modules_loaded_by("solve", folder, "--json")
    assert libraries(modules) == {"denox", "google", "grpc", "numpy", "simpy"}
    unused = (
        "denox.cli.commands.serve",
        "denox.report",
        "denox.files.formats.workbook",
        "denox.optimizer.analyses.risk",
    )
    assert not [name for name in modules if "jobs" in name or name.startswith(unused)]


def test_a_solve_at_a_server_loads_neither_numpy_nor_the_services(folder, server_address):
    unusual = "--set=discount_rate_pct=0.07"  # its warning must not need the services either
    modules = modules_loaded_by("solve", folder, unusual, "--server", server_address)
    assert libraries(modules) == {"denox", "google", "grpc"}
    assert "grpc_status" not in modules
    ours = {name.split(".")[1] for name in modules if name.startswith("denox.")}
    assert ours == {"api", "cli", "client", "files", "report", "v1"}
    assert all(name.startswith("denox.api.fields") for name in modules if "denox.api." in name)
