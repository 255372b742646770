# Scrapes the three services as docs/operations.md starts them.
global:
  scrape_interval: 15s

scrape_configs:
  - job_name: denox-optimizer
    static_configs:
      - targets: ["127.0.0.1:9451"]
  - job_name: denox-simulator
    static_configs:
      - targets: ["127.0.0.1:9452"]
  - job_name: denox-generator
    static_configs:
      - targets: ["127.0.0.1:9453"]
