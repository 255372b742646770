# For a Prometheus in the cluster. Each of these headless Services has an address for each pod.
global:
  scrape_interval: 15s
  evaluation_interval: 15s

rule_files: [alerts.yml]

scrape_configs:
  - job_name: denox-optimizer
    dns_sd_configs:
      - {names: [optimizer-metrics.denox.svc.cluster.local], type: A, port: 9451, refresh_interval: 15s}
  - job_name: denox-generator
    dns_sd_configs:
      - {names: [generator.denox.svc.cluster.local], type: A, port: 9451, refresh_interval: 15s}
  - job_name: denox-simulator
    dns_sd_configs:
      - {names: [simulator.denox.svc.cluster.local], type: A, port: 9451, refresh_interval: 15s}
