# The bot, and Caddy in front of it if .env names a BOT_DOMAIN. See docs/deployment.md.
# The profile `postgres` adds a database server, so that there can be BOT_REPLICAS. See docs/scaling.md.
name: gigprint

x-service: &service
  restart: unless-stopped
  read_only: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  # Docker's default log grows until the disk is full.
  logging:
    driver: local

services:
  bot:
    <<: *service
    build: .
    env_file: .env
    deploy:
      replicas: ${BOT_REPLICAS:-1}
    depends_on:
      postgres: { condition: service_healthy, required: false }
    # These win over .env, because the volumes and the proxy depend on them.
    environment:
      GIGPRINT_DATA: /data
      PGPASSWORD: ${POSTGRES_PASSWORD:-}
      GIGPRINT_LISTEN: 0.0.0.0:8080
      GIGPRINT_WEBHOOK_URL: ${BOT_DOMAIN:+https://}${BOT_DOMAIN:-}${BOT_DOMAIN:+${BOT_PATH:-/telegram}}
    volumes:
      - data:/data
      - cache:/cache
      - type: bind
        source: ${MUSIC_FOLDER:?set it in .env to the folder of your music}
        target: /music
        read_only: true
    tmpfs: [/tmp]
    # Process 1 ignores a signal that comes before it has set its handlers.
    init: true
    # The work in hand gets 6 s, and a search that is under way may take 5 s more.
    stop_grace_period: 20s

  caddy:
    <<: *service
    image: caddy:2
    # One with a domain, none without: the bot then polls.
    deploy:
      replicas: 0${BOT_DOMAIN:+1}
    environment:
      BOT_DOMAIN: ${BOT_DOMAIN:-}
      BOT_PATH: ${BOT_PATH:-/telegram}
      # The name stands for every replica. Any will do, since they share the work through the inbox.
      BOT_UPSTREAM: bot:8080
    ports: ["80:80", "443:443"]
    cap_add: [NET_BIND_SERVICE]
    volumes:
      - ./deploy/Caddyfile:/etc/caddy/Caddyfile:ro
      - certificates:/data
    tmpfs: [/config]

  postgres:
    profiles: [postgres]
    image: pgvector/pgvector:pg18
    restart: unless-stopped
    security_opt: ["no-new-privileges:true"]
    logging:
      driver: local
    environment:
      POSTGRES_USER: gigprint
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:-}
    # A graph is built in memory that its workers share, and is many times slower once it outgrows that.
    command: [postgres, -c, shared_buffers=1GB, -c, maintenance_work_mem=2GB]
    shm_size: 3g
    healthcheck:
      test: [CMD, pg_isready, --host=127.0.0.1, --username=gigprint]
      interval: 5s
      retries: 24
    volumes:
      - database:/var/lib/postgresql

volumes:
  database:
  data:
  cache:
  certificates:
