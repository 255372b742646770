"""Turns the keyword arguments of a solve into the request's messages."""

from collections.abc import Mapping
from typing import Any, TypedDict, TypeVar

from google.protobuf.internal.enum_type_wrapper import EnumTypeWrapper
from google.protobuf.message import Message

from denox.client.errors import invalid_argument
from denox.v1 import solve_pb2
from denox.v1.fleet_pb2 import Fleet
from denox.v1.trade_offs_pb2 import ParetoRequest

_Message = TypeVar("_Message", bound=Message)


class Options(TypedDict, total=False):
    """The options of a solve. None means the default, and solve.proto says what each does."""

    method: str | None
    gap: float | None
    time_limit_seconds: float | None
    confidence_pct: float | None
    solver: str | None
    cutoff: float | None
    integer_tolerance: float | None
    solver_seconds: float | None
    cut_depth: int | None
    max_nodes: int | None
    cut_passes: int | None
    strong_branching: int | None


def solve_options(options: Options) -> solve_pb2.SolveOptions:
    if unknown := options.keys() - Options.__annotations__.keys():
        raise TypeError(f"{min(unknown)!r} is not one of {', '.join(Options.__annotations__)}")
    given: dict[str, Any] = dict(options)
    given["method"] = enum_value(solve_pb2.Method, "options.method", given.get("method"))
    given["solver"] = enum_value(solve_pb2.Solver, "options.solver.solver", given.get("solver"))
    given["seconds"] = given.pop("solver_seconds", None)
    names = "method", "gap", "time_limit_seconds", "confidence_pct"
    outer = {name: given.pop(name, None) for name in names}
    message = filled(solve_pb2.SolveOptions(), outer, "options.")
    filled(message.solver, given, "options.solver.")
    return message


def pareto_request(
    fleet: Fleet,
    low_usd: float | None,
    high_usd: float | None,
    points: int | None,
    options: Options,
) -> ParetoRequest:
    request = ParetoRequest(fleet=fleet, options=solve_options(options))
    return filled(request, {"low_usd": low_usd, "high_usd": high_usd, "points": points})


def filled(message: _Message, values: Mapping[str, object], path: str = "") -> _Message:
    """Set the fields whose values are not None. A value that does not fit is bad input."""
    for name, value in values.items():
        try:
            if value is not None:
                setattr(message, name, value)
        except (TypeError, ValueError, OverflowError) as error:
            field = message.DESCRIPTOR.fields_by_name[name]
            kind = "a number" if field.type == field.TYPE_DOUBLE else "a whole number in its range"
            raise invalid_argument(path + name, f"{value!r} is not {kind}.") from error
    return message


def enum_value(enum: EnumTypeWrapper, field: str, word: str | None) -> int | None:
    """Return the enum's value for a word such as "lifted-cut"."""
    if word is None:
        return None
    prefix = enum.Name(0).removesuffix("UNSPECIFIED")
    values = {
        name.removeprefix(prefix).lower().replace("_", "-"): number
        for name, number in enum.items()
        if number
    }
    if word not in values:
        raise invalid_argument(field, f"{word!r} is not one of {', '.join(values)}.")
    return values[word]
