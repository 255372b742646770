"""The image's health check: exits with 0 if the server at DENOX_HEALTH is ready."""

import os
import sys

import grpc
from grpc_health.v1.health_pb2 import HealthCheckRequest, HealthCheckResponse
from grpc_health.v1.health_pb2_grpc import HealthStub


def fault(listen: str) -> str | None:
    address = listen.replace("0.0.0.0:", "127.0.0.1:").replace("[::]:", "[::1]:")
    with grpc.insecure_channel(address, [("grpc.enable_http_proxy", 0)]) as channel:
        check = HealthStub(channel).Check  # type: ignore[attr-defined]
        try:
            status = check(HealthCheckRequest(), timeout=3).status
        except grpc.RpcError:
            return f"Nothing answers at {address}."
    return None if status == HealthCheckResponse.SERVING else "The server is not ready."


if __name__ == "__main__":
    sys.exit(fault(os.environ["DENOX_HEALTH"]))
