"""The bot's HTTP server: the webhook, liveness, readiness and metrics."""

import asyncio
import socket
from collections.abc import AsyncIterator, Awaitable, Callable, Iterator
from contextlib import asynccontextmanager, contextmanager
from http import HTTPStatus

import uvicorn
from prometheus_client import CONTENT_TYPE_LATEST, generate_latest
from starlette.applications import Starlette
from starlette.requests import Request
from starlette.responses import PlainTextResponse, Response
from starlette.routing import Route

from gigprint.bot.metrics import Metrics
from gigprint.bot.settings import Address
from gigprint.core.errors import GigprintError


class ListenError(GigprintError):
    """The address cannot be served."""


def health_routes(why_not_ready: Callable[[], Awaitable[str | None]], metrics: Metrics) -> list[Route]:
    async def live(_request: Request) -> Response:
        return PlainTextResponse("alive\n")

    async def ready(_request: Request) -> Response:
        reason = await why_not_ready()
        return PlainTextResponse(f"{reason or 'ready'}\n", HTTPStatus.SERVICE_UNAVAILABLE if reason else 200)

    async def measured(_request: Request) -> Response:
        return Response(generate_latest(metrics.registry), media_type=CONTENT_TYPE_LATEST)

    return [Route("/healthz", live), Route("/readyz", ready), Route("/metrics", measured)]


@asynccontextmanager
async def serving(routes: list[Route], address: Address) -> AsyncIterator[None]:
    try:
        family = socket.AF_INET6 if ":" in address.host else socket.AF_INET
        listener = socket.create_server(address, family=family, backlog=2048)
    except OSError as error:
        cause = (error.strerror or "").partition(" (")[0].lower()
        raise ListenError(f"GIGPRINT_LISTEN {address} cannot be served: {cause}.") from None
    # asyncio leaves Nagle's delay on for a socket that it did not make.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    config = uvicorn.Config(
        Starlette(routes=routes),
        lifespan="off",
        ws="none",
        log_config=None,
        access_log=False,  # The path may be a secret.
        server_header=False,
        proxy_headers=False,
        timeout_keep_alive=130,  # Longer than a proxy keeps a connection, so that it is the one to close.
        timeout_graceful_shutdown=1,
    )
    server = _Server(config)
    with listener:
        running = asyncio.create_task(server.serve([listener]))
        try:
            yield
        finally:
            server.should_exit = True
            await running


class _Server(uvicorn.Server):
    @contextmanager
    def capture_signals(self) -> Iterator[None]:
        yield  # The service stops its parts in its own order.
