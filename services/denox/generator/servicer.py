"""The generator's RPCs."""

import grpc

from denox.generator.search import search
from denox.serving import metrics
from denox.serving.calls import deadline_of
from denox.serving.workers import Workers
from denox.v1.generator_pb2 import SearchRequest, SearchResponse
from denox.v1.generator_pb2_grpc import GeneratorServiceServicer
from denox.wire.checks import check_search
from denox.wire.plants import each_alone


class Generator(GeneratorServiceServicer):
    def __init__(self, workers: Workers) -> None:
        self._workers = workers

    def Search(self, request: SearchRequest, context: grpc.ServicerContext) -> SearchResponse:
        check_search(request)
        limited = request.HasField("time_limit_seconds")
        deadline = deadline_of(context).within(request.time_limit_seconds if limited else None)
        tasks = [
            SearchRequest(
                fleet=fleet,
                searches=[asked],
                prices=request.prices,
                list_by=request.list_by,
                max_schedules=request.max_schedules,
            )
            for fleet, asked in zip(each_alone(request.fleet), request.searches, strict=True)
        ]
        metrics.count_searches(len(tasks))
        return SearchResponse(results=self._workers.map(search, tasks, deadline))
