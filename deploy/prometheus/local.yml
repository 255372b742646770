# Scrapes the servers that `make stack` starts.
global:
  scrape_interval: 15s
  evaluation_interval: 15s

rule_files: [alerts.yml]

scrape_configs:
  - job_name: denox-optimizer
    static_configs:
      - targets: ["127.0.0.1:9451"]
  - job_name: denox-generator
    static_configs:
      - targets: ["127.0.0.1:9452"]
  - job_name: denox-simulator
    static_configs:
      - targets: ["127.0.0.1:9453", "127.0.0.1:9454"]
