"""Build hook: compile the protos into Python stubs, which are never committed."""

import os
import subprocess
import sys
import sysconfig
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface


def compile_protos(root: Path) -> None:
    protos = root / "protos"
    sources = sorted(path.relative_to(protos).as_posix() for path in protos.rglob("*.proto"))
    outputs = [f"--{kind}_out=." for kind in ("python", "pyi", "grpc_python")]
    outputs.append("--mypy_grpc_out=quiet,only_sync:.")
    command = [sys.executable, "-m", "grpc_tools.protoc", "-I.", *outputs, *sources]
    # protoc looks for its plugins on the PATH, which need not hold this interpreter's scripts.
    path = os.pathsep.join([os.environ.get("PATH", os.defpath), sysconfig.get_path("scripts")])
    subprocess.run(command, cwd=protos, check=True, env={**os.environ, "PATH": path})


class ProtoHook(BuildHookInterface):  # type: ignore[type-arg]
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        compile_protos(Path(self.root))


if __name__ == "__main__":
    compile_protos(Path(__file__).parent)
