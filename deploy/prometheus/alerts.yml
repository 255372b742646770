# docs/operations/servers.md says what to do about each. The thresholds are assumed: set them to your load.
groups:
  - name: denox
    rules:
      - alert: DenoxServiceLost
        expr: min by (service) (denox_service_up) == 0
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: An optimizer can reach no {{ $labels.service }}.

      - alert: DenoxStoreDown
        expr: denox_store_up == 0
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.instance }} cannot reach the job store."

      # Discovery drops a target that is gone, so that `up` is absent and not zero.
      - alert: DenoxNoOptimizer
        expr: absent(up{job="denox-optimizer"} == 1)
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: No optimizer answers Prometheus.

      - alert: DenoxTargetDown
        expr: up{job=~"denox-.+"} == 0
        for: 2m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} of {{ $labels.job }} does not answer Prometheus."

      # A caller's bad input, cancellation or short deadline is not the server's fault.
      - alert: DenoxErrors
        expr: |
          sum by (job) (rate(grpc_server_handled_total{job=~"denox-.+", grpc_code=~"Internal|Unknown|Unavailable|DataLoss"}[10m]))
            / sum by (job) (rate(grpc_server_handled_total{job=~"denox-.+"}[10m])) > 0.05
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: Over 5 % of the calls to {{ $labels.job }} fail.

      - alert: DenoxFull
        expr: |
          sum by (job) (rate(grpc_server_handled_total{job=~"denox-.+", grpc_code="ResourceExhausted"}[10m]))
            / sum by (job) (rate(grpc_server_handled_total{job=~"denox-.+"}[10m])) > 0.2
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.job }} is full, and turns away over 20 % of its calls."

      # Each optimizer reports the whole store, and one that has lost it reports old figures.
      - alert: DenoxQueueStuck
        expr: max(denox_oldest_queued_seconds and denox_store_up == 1) > 900
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: A job has been queued for over 15 minutes.

      - alert: DenoxWorkerCrashes
        expr: sum(increase(denox_worker_crashes_total[15m])) > 1.5
        labels: {severity: warning}
        annotations:
          summary: Workers have crashed more than once in 15 minutes.
