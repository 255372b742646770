# promtool test rules alerts_test.yml. A series has a value each minute.
rule_files: [alerts.yml]
evaluation_interval: 1m

tests:
  - name: a service that stays lost is named once, and a short loss is not
    interval: 1m
    input_series:
      - {series: 'denox_service_up{instance="a", service="simulator"}', values: 1 1 0x8}
      - {series: 'denox_service_up{instance="b", service="simulator"}', values: 1 1 0x8}
      - {series: 'denox_service_up{instance="a", service="generator"}', values: 1 1 0 1 1 1 0x4}
    alert_rule_test:
      - {alertname: DenoxServiceLost, eval_time: 2m}
      - alertname: DenoxServiceLost
        eval_time: 3m
        exp_alerts:
          - &no_simulator
            exp_labels: {severity: critical, service: simulator}
            exp_annotations: {summary: An optimizer can reach no simulator.}
      - alertname: DenoxServiceLost
        eval_time: 7m
        exp_alerts:
          - *no_simulator
          - exp_labels: {severity: critical, service: generator}
            exp_annotations: {summary: An optimizer can reach no generator.}

  - name: the optimizer that has lost the store is named until it is back
    interval: 1m
    input_series:
      - {series: 'denox_store_up{instance="a"}', values: 1 0 0 0 1}
      - {series: 'denox_store_up{instance="b"}', values: 1x4}
    alert_rule_test:
      - {alertname: DenoxStoreDown, eval_time: 1m}
      - alertname: DenoxStoreDown
        eval_time: 2m
        exp_alerts:
          - exp_labels: {severity: critical, instance: a}
            exp_annotations: {summary: a cannot reach the job store.}
      - {alertname: DenoxStoreDown, eval_time: 4m}

  - name: a target that is down, and the last optimizer leaving discovery
    interval: 1m
    input_series:
      - {series: 'up{job="denox-simulator", instance="a"}', values: 1 0x9}
      - {series: 'up{job="denox-optimizer", instance="b"}', values: 1x4 stale}
      - {series: 'up{job="other", instance="c"}', values: 0x10}
    alert_rule_test:
      - {alertname: DenoxTargetDown, eval_time: 2m}
      - alertname: DenoxTargetDown
        eval_time: 3m
        exp_alerts:
          - exp_labels: {severity: warning, job: denox-simulator, instance: a}
            exp_annotations: {summary: a of denox-simulator does not answer Prometheus.}
      - {alertname: DenoxNoOptimizer, eval_time: 4m}
      - alertname: DenoxNoOptimizer
        eval_time: 8m
        exp_alerts:
          - exp_labels: {severity: critical}
            exp_annotations: {summary: No optimizer answers Prometheus.}

  - name: faults and refusals count, and callers' mistakes do not
    interval: 1m
    input_series:
      - {series: 'grpc_server_handled_total{job="denox-simulator", grpc_code="OK"}', values: 0+90x30}
      - {series: 'grpc_server_handled_total{job="denox-simulator", grpc_code="Internal"}', values: 0+10x30}
      - {series: 'grpc_server_handled_total{job="denox-optimizer", grpc_code="Internal"}', values: 0+1x30}
      - {series: 'grpc_server_handled_total{job="denox-optimizer", grpc_code="InvalidArgument"}', values: 0+99x30}
      - {series: 'grpc_server_handled_total{job="denox-generator", grpc_code="OK"}', values: 0+70x30}
      - {series: 'grpc_server_handled_total{job="denox-generator", grpc_code="ResourceExhausted"}', values: 0+30x30}
    alert_rule_test:
      - {alertname: DenoxErrors, eval_time: 4m}
      - alertname: DenoxErrors
        eval_time: 10m
        exp_alerts:
          - exp_labels: {severity: warning, job: denox-simulator}
            exp_annotations: {summary: Over 5 % of the calls to denox-simulator fail.}
      - {alertname: DenoxFull, eval_time: 10m}
      - alertname: DenoxFull
        eval_time: 20m
        exp_alerts:
          - exp_labels: {severity: warning, job: denox-generator}
            exp_annotations: {summary: "denox-generator is full, and turns away over 20 % of its calls."}

  - name: optimizers that share a queue do not add its age up, and old figures are ignored
    interval: 1m
    input_series:
      - {series: 'denox_oldest_queued_seconds{instance="a"}', values: 0+60x30}
      - {series: 'denox_oldest_queued_seconds{instance="b"}', values: 0+60x30}
      - {series: 'denox_oldest_queued_seconds{instance="c"}', values: 5000x30}
      - {series: 'denox_store_up{instance="a"}', values: 1x30}
      - {series: 'denox_store_up{instance="b"}', values: 1x30}
      - {series: 'denox_store_up{instance="c"}', values: 0x30}
    alert_rule_test:
      - {alertname: DenoxQueueStuck, eval_time: 19m}
      - alertname: DenoxQueueStuck
        eval_time: 22m
        exp_alerts:
          - exp_labels: {severity: warning}
            exp_annotations: {summary: A job has been queued for over 15 minutes.}

  - name: one crash passes, and a second on any optimizer does not
    interval: 1m
    input_series:
      - {series: 'denox_worker_crashes_total{instance="a"}', values: 0x19 1x30}
      - {series: 'denox_worker_crashes_total{instance="b"}', values: 0x24 1x25}
    alert_rule_test:
      - {alertname: DenoxWorkerCrashes, eval_time: 23m}
      - alertname: DenoxWorkerCrashes
        eval_time: 26m
        exp_alerts:
          - exp_labels: {severity: warning}
            exp_annotations: {summary: Workers have crashed more than once in 15 minutes.}
      - {alertname: DenoxWorkerCrashes, eval_time: 45m}
