"""What a release promises, as one fact on each line.

`python -m tests.release.surface` adds today's new facts to surface.txt. It never takes one away.
"""

import argparse
import importlib
import inspect
import io
import json
import re
from contextlib import redirect_stdout
from functools import cache
from pathlib import Path

from google.protobuf.descriptor_pb2 import FieldDescriptorProto

import denox.v1
from denox.cli.commands.jobs import jobs_json
from denox.cli.main import build_parser, main
from denox.cli.options.out import NAME_PATTERNS
from denox.cli.output.console import ExitStatus
from denox.client.jobs import JobClient
from denox.files.schema.tables import SCHEMAS, UNITS
from denox.report.view.rows import PlantRow, WorkRow
from denox.rpc.telemetry.prometheus import Recorder

SNAPSHOT = Path(__file__).with_name("surface.txt")
MODULES = (
    "denox.client",
    "denox.files",
    "denox.report",
    "denox.report.page",
    "denox.report.workbook",
)
# Callers get these from denox and never make one. Of each, only these members are promised.
RECEIVED = {
    "LoadedFleet": ["fleet", "sources", "notes", "warnings"],
    "Notes": [],
    "SourceMap": ["locate"],
}
ON_LINUX_ALONE = ("process_", "denox_cpu_", "denox_resident_")  # metrics


def promised():
    return set(SNAPSHOT.read_text().splitlines())


@cache
def facts():
    found = {*_python(), *_command(build_parser()), *_outputs(), *_tables(), *_protos()}
    found |= set(_metrics())
    return found | {f"exit status {status.name} = {status.value}" for status in ExitStatus}


def _python():
    for module in map(importlib.import_module, MODULES):
        for name in module.__all__:
            yield from _exported(f"python {module.__name__}.{name}", getattr(module, name))
    yield from _methods("python denox.client.Client.jobs", JobClient, _public(JobClient))
    for row in (WorkRow, PlantRow):
        yield from _exported(f"python denox.report {row.__name__}", row)


def _exported(path, thing):
    yield path
    if inspect.isfunction(thing):
        yield from signature(path, thing)
    elif issubclass(thing, Exception):
        yield from (f"{path} is a {base.__name__}" for base in thing.__mro__[1:-2])
        yield from (f"{path}.{name}" for name in vars(thing(())))
    elif issubclass(thing, dict):
        yield from (f"{path} has the key {key}" for key in thing.__annotations__)
    elif thing.__name__ in RECEIVED:
        yield from _methods(path, thing, RECEIVED[thing.__name__])
    else:
        yield from signature(path, thing)
        yield from _methods(path, thing, [] if issubclass(thing, tuple) else _public(thing))


def _public(kind):
    return [name for name in vars(kind) if name[0] != "_" or name in ("__enter__", "__exit__")]


def _methods(path, kind, names):
    for name in names:
        method = None if name in inspect.get_annotations(kind) else getattr(kind, name)
        yield f"{path}.{name}"
        if inspect.isfunction(method):
            yield from signature(f"{path}.{name}", method)


def signature(path, function):
    """A new optional parameter only adds a line. Any other change also loses one."""
    required = []
    parameters = [p for p in inspect.signature(function).parameters.values() if p.name != "self"]
    for at, each in enumerate(parameters):
        is_positional = each.kind <= each.POSITIONAL_OR_KEYWORD
        yield f"{path}({each.replace(annotation=each.empty)})" + f" at {at}" * is_positional
        if each.default is each.empty and each.kind not in (each.VAR_POSITIONAL, each.VAR_KEYWORD):
            required.append(each.name)
    yield f"{path} needs [{' '.join(required)}]"


def _command(parser):
    path, required = f"command {parser.prog}", []
    for action in parser._actions:
        if isinstance(action, argparse._SubParsersAction):
            for command in action.choices.values():
                yield from _command(command)
            continue
        for name in action.option_strings or [action.dest.upper()]:
            repeats = ", repeatable" * isinstance(action, argparse._AppendAction)
            yield f"{path} {name} " + ("is a switch" if action.nargs == 0 else f"VALUE{repeats}")
            yield from (f"{path} {name} takes {choice}" for choice in action.choices or ())
            if (default := _default(action)) is not None:
                yield f"{path} {name} defaults to {default}"
            required += [name] * action.required
    yield f"{path} needs [{' '.join(required)}]"


def _default(action):
    """The parser's default, or else the service's default as the option's help states it."""
    if action.nargs != 0 and action.default not in (None, []):
        return action.default
    stated = re.search(r"default: ([^\s;,)]+)", action.help or "")
    if stated and (stated[1][0].isdigit() or stated[1] in (action.choices or ())):
        return stated[1]
    return None


def _outputs():
    """The JSON that the protos do not define, and the names of the fleets that --out writes."""
    faulty = ["--set", "reserve_days=-1", "--set", "discount_rate_pct=0.07"]
    with redirect_stdout(io.StringIO()) as printed:
        main(["check", str(SNAPSHOT.with_name("saved") / "fleet"), "--json", *faulty])
    yield from _keys("json denox check ", json.loads(printed.getvalue()))
    yield from _keys("json denox jobs list ", json.loads(jobs_json([])))
    yield from (f"out denox compare writes {name}" for name in NAME_PATTERNS["compare"].split("|"))
    yield f"out denox pareto writes {NAME_PATTERNS['pareto']}"


def _keys(path, document):
    for key, value in document.items():
        yield f"{path}{key}" + f": {type(value).__name__}" * (value is not None)
        for entry in value if isinstance(value, list) else ():
            yield from _keys(f"{path}{key}[].", entry)


def _tables():
    for schema in (*SCHEMAS, UNITS):
        yield from (f"table {schema.sheet} has {column}" for column in schema.columns)
        yield from (f"table {schema.sheet} reads {a} as {name}" for a, name in schema.aliases)
        optional = set(schema.columns) - schema.required
        yield from (f"table {schema.sheet} may lack {column}" for column in optional)


def _metrics():
    recorder = Recorder()
    recorder.record("denox_jobs", 0, "queued")  # only an optimizer has the jobs' metrics
    recorder.record("denox_service_up", 1, "simulator")
    for family in recorder.registry.collect():
        if not family.name.startswith(ON_LINUX_ALONE):
            labels = {label for sample in family.samples for label in sample.labels} - {"le"}
            yield f"metric {family.name} is a {family.type} by [{' '.join(sorted(labels))}]"


def _protos():
    for source in Path(denox.v1.__file__).parent.glob("*.proto"):
        file = importlib.import_module(f"denox.v1.{source.stem}_pb2").DESCRIPTOR
        path = f"proto {source.stem}"
        yield from _stated_defaults(path, source.read_text())
        for message in file.message_types_by_name.values():
            yield from _message(path, message)
        for enum in file.enum_types_by_name.values():
            yield from _enum(path, enum)
        for service in file.services_by_name.values():
            for rpc in service.methods:
                request = "stream " * rpc.client_streaming + rpc.input_type.name
                response = "stream " * rpc.server_streaming + rpc.output_type.name
                yield f"{path} {service.name}.{rpc.name}({request}) returns {response}"


def _stated_defaults(path, source):
    """The defaults that the protos' comments state: a figure, a quoted name or an enum's value."""
    for name, body in re.findall(r"^message (\w+) \{\n(.*?)^\}", source, re.DOTALL | re.MULTILINE):
        for comment, field in re.findall(r"((?: +//.*\n)+).* (\w+) = \d+;", body):
            words = " ".join(comment.replace("//", "").split())
            if stated := re.search(r'Default: ([0-9][0-9,e-]*|"\w+"|[A-Z_]+)\.', words):
                yield f"{path} {name}.{field} defaults to {stated[1]}"


def _message(path, message):
    path = f"{path} {message.name}"
    yield path
    for field in message.fields:
        named = field.message_type or field.enum_type
        kind = named.name if named else FieldDescriptorProto.Type.Name(field.type)[5:].lower()
        label = "repeated " if field.is_repeated else "optional " * field.has_presence
        oneof = field.containing_oneof
        within = f" in {oneof.name}" if oneof and oneof.name[0] != "_" else ""
        yield f"{path}.{field.name} = {field.number}: {label}{kind}{within}"
    for nested in message.nested_types:
        yield from _message(path, nested)
    for enum in message.enum_types:
        yield from _enum(path, enum)


def _enum(path, enum):
    return (f"{path} {enum.name}.{value.name} = {value.number}" for value in enum.values)


if __name__ == "__main__":
    SNAPSHOT.write_text("".join(f"{fact}\n" for fact in sorted(promised() | facts())))
