# Adds a Bot API server of your own to compose.yaml, for files over 20 MB. See docs/deployment.md.
services:
  api:
    # Telegram publishes only the source. This build is the aiogram project's.
    image: aiogram/telegram-bot-api:latest
    restart: unless-stopped
    environment:
      TELEGRAM_API_ID: ${TELEGRAM_API_ID:?set it in .env}
      TELEGRAM_API_HASH: ${TELEGRAM_API_HASH:?set it in .env}
      TELEGRAM_LOCAL: "1"
    volumes:
      - api-files:/var/lib/telegram-bot-api
    logging:
      driver: local

  bot:
    depends_on: [api]
    environment:
      GIGPRINT_API_URL: http://api:8081
    # The server hands out absolute paths, so the folder has the same one on both sides.
    volumes:
      - api-files:/var/lib/telegram-bot-api:ro
    # The group of the server's files.
    group_add: ["101"]

volumes:
  api-files:
