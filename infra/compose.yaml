# Put DOMAIN, POSTGRES_PASSWORD and OUTSTATION_SECRET_KEY (openssl rand -hex 32, for both) in infra/.env, then:
#   docker compose -f infra/compose.yaml up -d
#   docker compose -f infra/compose.yaml logs api    # shows the link that creates the first admin
name: outstation

x-outstation: &outstation
  image: outstation
  build: { context: .., dockerfile: infra/Dockerfile }
  restart: unless-stopped
  stop_grace_period: 30s
  depends_on:
    postgres: { condition: service_healthy }
    redis: { condition: service_started }
  environment:
    DATABASE_URL: postgres://outstation:${POSTGRES_PASSWORD:?}@postgres/outstation
    REDIS_URL: redis://redis
    SMTP_URL: ${SMTP_URL:-}
    OUTSTATION_MAIL_FROM: ${OUTSTATION_MAIL_FROM:-}
    OUTSTATION_SECRET_KEY: ${OUTSTATION_SECRET_KEY:?}
    OUTSTATION_PUBLIC_URL: https://${DOMAIN:?}
    OUTSTATION_PROXY_HOPS: 1
    OUTSTATION_GATEWAY_ADDRESS: ${OUTSTATION_GATEWAY_ADDRESS:-}
    OUTSTATION_CALL_IN_PORT: 7700
    OUTSTATION_FTP_PORT: 2121
    OUTSTATION_FTP_PASSIVE_PORTS: 50000-50049

services:
  api:
    <<: *outstation
    command: serve --host 0.0.0.0 --role api
  worker:
    <<: *outstation
    command: serve --host 0.0.0.0 --role worker
    deploy: { replicas: 2 }
  gateway:
    <<: *outstation
    command: serve --host 0.0.0.0 --role gateway
    # Loggers speak plain TCP and FTP: set GATEWAY_BIND to this host's VPN address.
    ports:
      - ${GATEWAY_BIND:-127.0.0.1}:7700:7700
      - ${GATEWAY_BIND:-127.0.0.1}:2121:2121
      - ${GATEWAY_BIND:-127.0.0.1}:50000-50049:50000-50049
  proxy:
    image: caddy:2
    restart: unless-stopped
    command: caddy reverse-proxy --from ${DOMAIN:?} --to api:8080
    ports: ['80:80', '443:443']
    volumes: ['certificates:/data']
  postgres:
    image: postgres:18
    restart: unless-stopped
    command: -c shared_buffers=512MB -c max_wal_size=4GB -c max_connections=200
    shm_size: 256mb
    environment:
      POSTGRES_USER: outstation
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?}
    healthcheck:
      test: pg_isready -h 127.0.0.1 -U outstation
      interval: 5s
    volumes: ['postgres:/var/lib/postgresql']
  redis:
    image: redis:7
    restart: unless-stopped
    # Nothing in Redis needs to last.
    command: ['redis-server', '--save', '', '--maxmemory-policy', 'noeviction']

volumes:
  postgres:
  certificates:
