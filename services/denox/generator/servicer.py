"""The generator's RPCs. What a plain solve does not need is imported when it is first called."""

from collections.abc import Iterator

import grpc

from denox.api.validate.requests import check_search
from denox.generator.pricing.levels import DEFAULT_MEMORY_MB
from denox.generator.pricing.search import Searches
from denox.rpc.client.calls import deadline_of
from denox.rpc.telemetry import metrics
from denox.rpc.threads import Threads
from denox.v1.enumeration_pb2 import EnumerateRequest, EnumerateResponse
from denox.v1.flow_pb2 import EdgesRequest, EdgesResponse
from denox.v1.generator_pb2 import SearchRequest, SearchResponse
from denox.v1.generator_pb2_grpc import GeneratorServiceServicer


class Generator(GeneratorServiceServicer):
    def __init__(self, threads: Threads, search_memory_mb: float = DEFAULT_MEMORY_MB) -> None:
        self._threads, self._search_memory_mb = threads, search_memory_mb

    def Search(self, request: SearchRequest, context: grpc.ServicerContext) -> SearchResponse:
        check_search(request)
        limited = request.HasField("time_limit_seconds")
        deadline = deadline_of(context).within(request.time_limit_seconds if limited else None)
        metrics.count_searches(len(request.searches))
        searches = Searches(request, deadline, self._search_memory_mb)
        return SearchResponse(results=searches.run(self._threads))

    def Enumerate(
        self, request: EnumerateRequest, context: grpc.ServicerContext
    ) -> Iterator[EnumerateResponse]:
        from denox.generator.enumeration import enumerate_schedules

        yield from enumerate_schedules(request, deadline_of(context))

    def Edges(self, request: EdgesRequest, context: grpc.ServicerContext) -> EdgesResponse:
        from denox.generator.edges import edges

        return edges(request, deadline_of(context))
