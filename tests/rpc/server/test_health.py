from concurrent.futures import ThreadPoolExecutor

import grpc
from grpc_health.v1.health_pb2 import HealthCheckRequest, HealthCheckResponse
from grpc_health.v1.health_pb2_grpc import HealthStub

from tests.rpc.processes import serve


def test_watches_that_close_while_others_open_do_not_stall_the_server():
    """Each optimizer's watch does so whenever its connection is retired."""
    with serve("simulator") as server, grpc.insecure_channel(server.address) as channel:

        def watch_briefly(_):
            watch = HealthStub(channel).Watch(HealthCheckRequest(), timeout=20)
            try:
                return next(watch).status
            except grpc.RpcError:
                server.process.kill()  # a stalled one would not stop
                raise
            finally:
                watch.cancel()

        with ThreadPoolExecutor(8) as threads:
            assert set(threads.map(watch_briefly, range(400))) == {HealthCheckResponse.SERVING}
