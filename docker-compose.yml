# Put POSTGRES_PASSWORD, and any other setting of docs/operations.md, in a file named .env beside this one.
x-labsite: &labsite
  build: .
  restart: unless-stopped
  env_file: .env
  environment:
    DATABASE_URL: postgres://labsite:${POSTGRES_PASSWORD:?Set POSTGRES_PASSWORD in .env}@postgres/labsite
    REDIS_URL: redis://redis:6379/0
    # The port is published on the host's loopback only, so whatever reaches it is the host's own proxy.
    LABSITE_TRUSTED_PROXY: "*"
  volumes:
    - data:/data

x-behind-web: &behind-web
  <<: *labsite
  depends_on:
    web: {condition: service_healthy}
  healthcheck:
    test: [CMD, labsite, pulse]
    interval: 60s
    timeout: 30s

services:
  web:
    <<: *labsite
    command: labsite serve --host 0.0.0.0 --port 8000
    ports:
      - "127.0.0.1:8000:8000"
    depends_on:
      postgres: {condition: service_healthy}
      redis: {condition: service_healthy}
    healthcheck:
      test: [CMD, python, -c, "import urllib.request; urllib.request.urlopen('http://127.0.0.1:8000/healthz', timeout=5)"]
      interval: 10s
      start_period: 120s

  worker:
    <<: *behind-web
    command: labsite worker

  beat:
    <<: *behind-web
    command: labsite beat

  postgres:
    image: postgres:17
    restart: unless-stopped
    environment:
      POSTGRES_USER: labsite
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?Set POSTGRES_PASSWORD in .env}
    volumes:
      - database:/var/lib/postgresql/data
    healthcheck:
      test: [CMD, pg_isready, --host=127.0.0.1, --username=labsite]
      interval: 5s

  # It only wakes workers, so it needs no volume.
  redis:
    image: redis:7
    restart: unless-stopped
    healthcheck:
      test: [CMD, redis-cli, ping]
      interval: 5s

volumes:
  data:
  database:
