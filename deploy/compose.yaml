# docker compose --file deploy/compose.yaml up --build, then http://127.0.0.1:8000
name: gridgrove

services:
  gridgrove:
    build: ..
    image: gridgrove
    pull_policy: build
    deploy:
      replicas: 2
    environment:
      GRIDGROVE_REDIS_URL: redis://redis:6379/0
      GRIDGROVE_API_KEY: ${GRIDGROVE_API_KEY:-}
    read_only: true
    tmpfs: [/tmp]
    cap_drop: [ALL]
    stop_grace_period: 40s # over GRIDGROVE_DRAIN_SECONDS
    restart: unless-stopped
    depends_on: [redis]

  redis:
    image: redis:7-alpine
    # Only a cache: every fit returns its whole model.
    command: [redis-server, --save, "", --maxmemory, 256mb, --maxmemory-policy, allkeys-lru]
    restart: unless-stopped

  nginx:
    image: nginx:stable-alpine
    ports: ["127.0.0.1:8000:8080"]
    volumes:
      - ./nginx.conf:/etc/nginx/conf.d/default.conf:ro
      - ./nginx-compose.conf:/etc/nginx/gridgrove/compose.conf:ro
    restart: unless-stopped
    depends_on:
      gridgrove:
        condition: service_healthy
