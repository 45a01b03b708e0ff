# Neo4j, PostgreSQL and a skewflow worker. Set both passwords in .env (see docs/operations.md), then:
#
#   docker compose up --detach
#   docker compose run --rm skewflow run examples/backbone.csv --nodes examples/cities.csv

name: skewflow

x-skewflow: &skewflow
  build: .
  init: true
  # Who must be able to write to the mounted folder.
  user: ${USER_ID:-1000}:${GROUP_ID:-1000}
  environment:
    SKEWFLOW_NEO4J_URI: bolt://neo4j:7687
    SKEWFLOW_NEO4J_PASSWORD: ${NEO4J_PASSWORD:?Set NEO4J_PASSWORD in .env}
    SKEWFLOW_CATALOGUE_URL: postgresql://skewflow@postgres/skewflow
    PGPASSWORD: ${POSTGRES_PASSWORD:?Set POSTGRES_PASSWORD in .env}
    SKEWFLOW_NOTIFY: ${SKEWFLOW_NOTIFY:-}
  volumes:
    - ${DATA_FOLDER:-.}:/data
    - skewflow:/state
  depends_on:
    neo4j:
      condition: service_healthy
    postgres:
      condition: service_healthy

services:
  # Neo4j's image would refuse such a password at every restart, and write it to its log.
  password-check:
    image: postgres:17
    network_mode: none
    environment:
      NEO4J_PASSWORD: ${NEO4J_PASSWORD:?Set NEO4J_PASSWORD in .env}
    entrypoint:
      - sh
      - -c
      - |
        case "$$NEO4J_PASSWORD" in */*) ;; ????????*) exit 0 ;; esac
        echo "NEO4J_PASSWORD in .env needs 8 characters or more, and no /. Change it." >&2
        exit 1

  neo4j:
    image: neo4j:5.26-community
    restart: unless-stopped
    stop_grace_period: 2m
    depends_on:
      password-check:
        condition: service_completed_successfully
    environment:
      NEO4J_AUTH: neo4j/${NEO4J_PASSWORD:?Set NEO4J_PASSWORD in .env}
      NEO4J_server_memory_heap_max__size: ${NEO4J_HEAP:-1g}
      NEO4J_server_memory_pagecache_size: ${NEO4J_PAGE_CACHE:-1g}
      NEO4J_dbms_usage__report_enabled: "false"
      NEO4J_client_allow__telemetry: "false"
      NEO4J_dbms_security_allow__csv__import__from__file__urls: "false"
      NEO4J_db_tx__log_rotation_retention__policy: keep_none
      NEO4J_db_checkpoint: VOLUME
      NEO4J_db_checkpoint_interval_volume: 100M
    ports:
      - 127.0.0.1:7474:7474
      - 127.0.0.1:7687:7687
    volumes:
      - neo4j:/data
    healthcheck:
      test: [CMD, bash, -c, "exec 3<>/dev/tcp/127.0.0.1/7687"]
      interval: 5s
      retries: 60

  postgres:
    image: postgres:17
    restart: unless-stopped
    environment:
      POSTGRES_USER: skewflow
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?Set POSTGRES_PASSWORD in .env}
    ports:
      - 127.0.0.1:5432:5432
    volumes:
      - postgres:/var/lib/postgresql/data
    healthcheck:
      test: [CMD, pg_isready, --host=127.0.0.1, --username=skewflow]
      interval: 5s
      retries: 60

  # On `up`, this migrates both stores and exits.
  skewflow:
    <<: *skewflow
    command: [db, start]

  # Carries out the schedules. For more of them: docker compose up --detach --scale worker=3
  worker:
    <<: *skewflow
    command: [worker]
    restart: unless-stopped
    stop_grace_period: 1m

volumes:
  neo4j:
  postgres:
  skewflow:
