# denox on one machine. docs/operations/deployment.md says how to start it.
name: denox

x-denox: &denox
  build: {context: .., dockerfile: deploy/Dockerfile}
  init: true
  read_only: true
  tmpfs: [/tmp]
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  restart: unless-stopped
  stop_grace_period: 40s

# No TLS and no tokens: the network is the project's own, and ports are published on loopback only.
x-plaintext: &plaintext
  DENOX_INSECURE: "true"

services:
  simulator:
    <<: *denox
    command: [serve, simulator]
    environment:
      <<: *plaintext
      DENOX_THREADS: "1"
    deploy: {replicas: 2}

  generator:
    <<: *denox
    command: [serve, generator]
    environment: *plaintext

  optimizer:
    <<: *denox
    command: [serve, optimizer]
    environment:
      <<: *plaintext
      # Each name has an address for every replica.
      DENOX_SIMULATOR: simulator:50051
      DENOX_GENERATOR: generator:50051
      DENOX_STORE: postgresql://denox@postgres:5432/denox
      # Outside the URL, a password needs no escaping.
      PGPASSWORD: &store_password ${POSTGRES_PASSWORD:?set it in deploy/.env}
    ports: ["127.0.0.1:50051:50051"]
    networks: [default, store]
    depends_on:
      postgres: {condition: service_healthy}

  postgres:
    image: postgres:16
    environment:
      POSTGRES_USER: denox
      POSTGRES_DB: denox
      POSTGRES_PASSWORD: *store_password
    volumes: ["postgres:/var/lib/postgresql/data"]
    networks: [store]
    healthcheck:
      test: [CMD, pg_isready, --host=127.0.0.1, --username=denox]
      interval: 2s
      retries: 30
    restart: unless-stopped

  prometheus:
    image: prom/prometheus:v2.53.0
    command:
      - --config.file=/etc/prometheus/compose.yml
      - --storage.tsdb.path=/prometheus
      - --web.listen-address=0.0.0.0:9090
    volumes: ["./prometheus:/etc/prometheus:ro", "prometheus:/prometheus"]
    ports: ["127.0.0.1:9090:9090"]
    restart: unless-stopped

  grafana:
    image: grafana/grafana:12.2.0
    environment:
      GF_SECURITY_ADMIN_PASSWORD: ${GRAFANA_PASSWORD:?set it in deploy/.env}
      GF_DASHBOARDS_DEFAULT_HOME_DASHBOARD_PATH: /etc/grafana/dashboards/denox.json
      GF_ANALYTICS_REPORTING_ENABLED: "false"
    volumes:
      - ./grafana/provisioning/datasources:/etc/grafana/provisioning/datasources:ro
      - ./grafana/provisioning/dashboards:/etc/grafana/provisioning/dashboards:ro
      - ./grafana/dashboards:/etc/grafana/dashboards:ro
      - grafana:/var/lib/grafana
    ports: ["127.0.0.1:3000:3000"]
    restart: unless-stopped

networks:
  store: {internal: true}

volumes:
  postgres: {}
  prometheus: {}
  grafana: {}
