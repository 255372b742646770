# From the top of the repository: docker build -f deploy/Dockerfile -t denox:0.1.0 .
FROM python:3.13-slim AS build
WORKDIR /src
COPY pyproject.toml constraints.txt hatch_build.py README.md ./
COPY protos protos
COPY services services
COPY clients clients
RUN python -m venv /opt/denox \
    && /opt/denox/bin/pip install --no-cache-dir -c constraints.txt '.[postgres]'
COPY deploy/healthcheck.py /opt/denox/healthcheck.py

FROM python:3.13-slim
RUN useradd --uid 10001 --user-group --no-log-init --create-home --home-dir /var/lib/denox denox
COPY --from=build /opt/denox /opt/denox
USER 10001:10001
WORKDIR /var/lib/denox
# With these a server refuses to start until it is given TLS and a check of its callers, or
# DENOX_INSECURE.
ENV PATH=/opt/denox/bin:$PATH \
    HOME=/var/lib/denox \
    DENOX_LISTEN=0.0.0.0:50051 \
    DENOX_HEALTH=0.0.0.0:8081 \
    DENOX_METRICS=0.0.0.0:9451
EXPOSE 50051 8081 9451
HEALTHCHECK --interval=10s --timeout=5s --start-period=20s CMD ["python", "/opt/denox/healthcheck.py"]
ENTRYPOINT ["denox"]
CMD ["serve", "all"]
