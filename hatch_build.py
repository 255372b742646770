"""Build hook: compiles the protos and the kernel, and derives the kernel's Python bindings.

None of what it writes is ever committed.
"""

import os
import platform
import re
import subprocess
import sys
import sysconfig
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface
from pycparser import CParser, c_ast
from pycparser.c_generator import CGenerator

KERNEL_FLAGS = (
    *("-shared", "-fPIC", "-s", "-std=gnu17", "-O3", "-fvisibility=hidden", "-fno-math-errno"),
    *("-ffp-contract=fast", "-fno-strict-aliasing", "-fwrapv", "-Wall", "-Werror", "-Wno-psabi"),
)
BINDINGS = "services/denox/kernel/bindings.py"
_PARTS = ("physics", "scoring", "labeling")  # each has an interface.h; the later use the first
_SCALARS = ("bool", "uint8_t", "int32_t", "uint32_t", "int64_t")
_PREAMBLE = """# Written by hatch_build.py from the kernel's interface.h files. Do not edit.
from ctypes import *
from denox.kernel.structs import Struct
SIGNATURES: dict[str, list[object]] = {}  # each function's result, and then its arguments"""


def compile_protos(root: Path) -> None:
    protos = root / "protos"
    sources = sorted(path.relative_to(protos).as_posix() for path in protos.rglob("*.proto"))
    outputs = [f"--{kind}_out=." for kind in ("python", "pyi", "grpc_python")]
    outputs.append("--mypy_grpc_out=quiet,only_sync:.")
    command = [sys.executable, "-m", "grpc_tools.protoc", "-I.", *outputs, *sources]
    # protoc looks for its plugins on the PATH, which need not hold this interpreter's scripts.
    path = os.pathsep.join([os.environ.get("PATH", os.defpath), sysconfig.get_path("scripts")])
    subprocess.run(command, cwd=protos, check=True, env={**os.environ, "PATH": path})


def bindings_of(header: str) -> str:
    """Translate a header's enums, structs and function declarations into a ctypes module."""
    text = re.sub(r"//.*|^ *#.*|\bEXPORT\b", "", header, flags=re.MULTILINE)
    declared = CParser().parse(f"typedef int {', '.join(_SCALARS)};{text}").ext[len(_SCALARS) :]
    lines = [_PREAMBLE]
    for node in declared:
        match node.type:
            case c_ast.Enum(values=values):
                implicit = "0"
                for member in values.enumerators:
                    lines.append(f"{member.name} = {CGenerator().visit(member.value) or implicit}")
                    implicit = f"{member.name} + 1"
            case c_ast.TypeDecl(type=c_ast.Struct(decls=members)):
                fields = ", ".join(f"({member.name!r}, {_ctype(member)})" for member in members)
                lines.append(f"class {node.name}(Struct): __slots__ = (); _fields_ = [{fields}]")
            case c_ast.FuncDecl(type=result, args=arguments):
                types = ", ".join(map(_ctype, [result, *arguments.params]))
                lines.append(f"SIGNATURES[{node.name!r}] = [{types}]")
            case _:
                raise ValueError(f"No binding can be derived for {node.name}.")
    return "\n".join(lines) + "\n"


def _ctype(node: c_ast.Node) -> str:
    match node:
        case c_ast.Decl(bitsize=None) | c_ast.Typename() | c_ast.TypeDecl():
            return _ctype(node.type)
        case c_ast.ArrayDecl():
            return f"{_ctype(node.type)} * ({CGenerator().visit(node.dim)})"
        case c_ast.PtrDecl():
            return f"POINTER({_ctype(node.type)})"
        case c_ast.IdentifierType(names=["void"]):
            return "None"
        case c_ast.IdentifierType(names=[name]):
            return f"c_{name.removesuffix('_t')}" if name.islower() else str(name)
    raise ValueError(f"No binding can be derived for {CGenerator().visit(node)}.")


def compile_kernel(root: Path) -> None:
    """Compile with the package ziglang, so that the machine needs no C compiler of its own."""
    kernel = (root / BINDINGS).parent
    sources = sorted(path.relative_to(kernel).as_posix() for path in kernel.rglob("*.c"))
    # The C code takes the numbers of limits and figures from the API's own enums.
    protos = "".join(path.read_text() for path in (root / "protos").rglob("*.proto"))
    enums = re.findall(r"^ *((?:LIMIT|FIGURE)_\w+) = (\d+)", protos, re.MULTILINE)
    flags = [*KERNEL_FLAGS, *(f"-D{name}={number}" for name, number in enums)]
    is_x86 = platform.machine().lower() in ("x86_64", "amd64")

    def build(processor: str) -> None:
        unfinished = f"{processor}.tmp.so"
        compiler = [sys.executable, "-m", "ziglang", "cc", f"-mcpu={processor}", *flags]
        subprocess.run([*compiler, *sources, "-o", unfinished], cwd=kernel, check=True)
        # A new file, as a process may have the old one loaded.
        (kernel / unfinished).replace(kernel / f"{processor}.so")

    with ThreadPoolExecutor() as threads:
        list(threads.map(build, ["baseline", *(["x86_64_v3", "x86_64_v4"] if is_x86 else [])]))
    headers = "".join((kernel / part / "interface.h").read_text() for part in _PARTS)
    constants = "".join(f"{name} = {number}\n" for name, number in enums)
    (root / BINDINGS).write_text(f"{bindings_of(headers)}{constants}")


class CompileHook(BuildHookInterface):  # type: ignore[type-arg]
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        compile_protos(Path(self.root))
        compile_kernel(Path(self.root))
        build_data["artifacts"].append(f"/{BINDINGS}")  # git ignores it, so hatchling would too
        # The kernel uses nothing of Python's, so one wheel serves every version.
        machine = sysconfig.get_platform().replace("-", "_").replace(".", "_")
        build_data.update(pure_python=False, tag=f"py3-none-{machine}")


if __name__ == "__main__":
    compile_protos(Path(__file__).parent)
    compile_kernel(Path(__file__).parent)
