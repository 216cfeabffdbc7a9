# POSTGRES_PASSWORD=... docker compose up --build
services:
  grantline:
    build: .
    environment:
      DATABASE_URL: postgres://grantline@postgres:5432/grantline
      PGPASSWORD: ${POSTGRES_PASSWORD:?Set POSTGRES_PASSWORD}
    ports:
      - 127.0.0.1:4000:4000
    volumes:
      - ./schema:/app/schema:ro
    depends_on:
      postgres:
        condition: service_healthy
    stop_grace_period: 30s
    restart: unless-stopped

  postgres:
    image: postgres:17
    environment:
      POSTGRES_USER: grantline
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?Set POSTGRES_PASSWORD}
    volumes:
      - postgres:/var/lib/postgresql/data
    healthcheck:
      # Over TCP, because the socket already answers while the first start initialises the database.
      test: [CMD, pg_isready, --host=127.0.0.1, --username=grantline]
      interval: 2s
      retries: 30
    restart: unless-stopped

volumes:
  postgres:
