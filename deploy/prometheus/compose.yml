# For compose.yaml. Docker's DNS gives an address for each replica of a service.
global:
  scrape_interval: 15s
  evaluation_interval: 15s

rule_files: [alerts.yml]

scrape_configs:
  - job_name: denox-optimizer
    dns_sd_configs:
      - {names: [optimizer], type: A, port: 9451, refresh_interval: 15s}
  - job_name: denox-generator
    dns_sd_configs:
      - {names: [generator], type: A, port: 9451, refresh_interval: 15s}
  - job_name: denox-simulator
    dns_sd_configs:
      - {names: [simulator], type: A, port: 9451, refresh_interval: 15s}
