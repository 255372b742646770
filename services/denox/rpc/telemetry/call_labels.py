"""The labels of the metrics of calls, spelled as the shared dashboards for Go servers expect."""

from google.protobuf.descriptor import MethodDescriptor
from grpc import StatusCode

_IRREGULAR = {StatusCode.OK: "OK", StatusCode.CANCELLED: "Canceled"}


def call_labels(method: MethodDescriptor) -> tuple[str, str, str]:
    """Return grpc_type, grpc_service and grpc_method."""
    stream = "bidi_stream" if method.client_streaming else "server_stream"
    kind = stream if method.server_streaming else "unary"
    return kind, method.containing_service.full_name, method.name


def code_label(code: StatusCode) -> str:
    return _IRREGULAR.get(code) or code.name.title().replace("_", "")
