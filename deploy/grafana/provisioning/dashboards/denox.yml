apiVersion: 1
providers:
  - name: denox
    type: file
    options: {path: /etc/grafana/dashboards}
