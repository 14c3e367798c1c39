# Copy .env.example to .env and fill it in. Then: docker compose up --detach --scale worker=2
name: ullage

x-environment: &environment
  DATABASE_URL: postgres://ullage_app@postgres:5432/ullage
  DATABASE_PASSWORD: ${DATABASE_APP_PASSWORD:?Set it in .env}
  CELERY_BROKER_URL: redis://redis:6379/0
  CELERY_BROKER_PASSWORD: ${REDIS_PASSWORD:?Set it in .env}
  ULLAGE_URL: ${ULLAGE_URL:-}
  ULLAGE_AGENCY: ${ULLAGE_AGENCY:-}
  ULLAGE_METRICS_TOKEN: ${ULLAGE_METRICS_TOKEN:-}
  ULLAGE_SIGN_OFF_MINUTES: ${ULLAGE_SIGN_OFF_MINUTES:-}
  ULLAGE_REQUIRE_OTP: ${ULLAGE_REQUIRE_OTP:-}
  ULLAGE_RATE_LIMIT: ${ULLAGE_RATE_LIMIT:-}
  ULLAGE_HOSTS: ${ULLAGE_HOSTS:-}
  ULLAGE_LOG_LEVEL: ${ULLAGE_LOG_LEVEL:-info}
  ULLAGE_MAIL_FROM: ${ULLAGE_MAIL_FROM:-}
  EMAIL_URL: ${EMAIL_URL:-}

x-confined: &confined
  restart: unless-stopped
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  logging:
    driver: local

x-ullage: &ullage
  <<: *confined
  build: .
  init: true
  read_only: true
  tmpfs: [/tmp]
  stop_grace_period: 40s
  environment: *environment
  volumes:
    - home:/var/lib/ullage
  depends_on:
    init: { condition: service_completed_successfully }
    redis: { condition: service_healthy }

x-checks: &checks
  interval: 10s
  timeout: 5s
  retries: 3
  start_period: 60s

services:
  postgres:
    <<: *confined
    image: postgres:17
    user: postgres
    shm_size: 256mb
    environment:
      POSTGRES_DB: ullage
      POSTGRES_USER: ullage_owner
      POSTGRES_PASSWORD: ${DATABASE_OWNER_PASSWORD:?Set it in .env}
      POSTGRES_INITDB_ARGS: --data-checksums
    volumes:
      - database:/var/lib/postgresql/data
    healthcheck:
      <<: *checks
      test: [CMD, pg_isready, --host=127.0.0.1, --username=ullage_owner, --dbname=ullage]

  # Redis only wakes the workers, so it keeps nothing on disk. Its password goes in by standard input.
  redis:
    <<: *confined
    image: redis:7
    user: redis
    environment:
      REDISCLI_AUTH: ${REDIS_PASSWORD:?Set it in .env}
    command:
      - sh
      - -c
      - |
        exec redis-server - <<END
        requirepass "$$REDISCLI_AUTH"
        save ""
        maxmemory 128mb
        END
    healthcheck:
      <<: *checks
      test: [CMD-SHELL, redis-cli ping | grep -q PONG]

  # The only service that connects as the owner. It makes or upgrades the store, and limits the others' role.
  init:
    <<: *ullage
    command: [ullage, init]
    restart: "no"
    environment:
      <<: *environment
      DATABASE_URL: postgres://ullage_owner@postgres:5432/ullage
      DATABASE_PASSWORD: ${DATABASE_OWNER_PASSWORD:?Set it in .env}
      DATABASE_APP_ROLE: ullage_app
      DATABASE_APP_PASSWORD: ${DATABASE_APP_PASSWORD:?Set it in .env}
    volumes:
      - home:/var/lib/ullage
      - backups:/var/backups/ullage
    depends_on:
      postgres: { condition: service_healthy }

  web:
    <<: *ullage
    command: [ullage, web, --host, 0.0.0.0, --port, "8000"]
    ports:
      - 127.0.0.1:${ULLAGE_PORT:-8000}:8000
    volumes:
      - home:/var/lib/ullage
      - backups:/var/backups/ullage
    healthcheck:
      <<: *checks
      test: [CMD, python, -c, "from urllib.request import urlopen; urlopen('http://127.0.0.1:8000/healthz', timeout=4)"]

  worker:
    <<: *ullage
    command: [ullage, worker]
    healthcheck:
      <<: *checks
      test: [CMD-SHELL, 'find "$$ULLAGE_HOME/pulses/worker@$$(uname -n)" -mmin -1 | grep -q .']

  beat:
    <<: *ullage
    command: [ullage, beat]
    healthcheck:
      <<: *checks
      test: [CMD-SHELL, 'find "$$ULLAGE_HOME/pulses/schedule@$$(uname -n)" -mmin -1 | grep -q .']

volumes:
  database:
  home:
  backups:
