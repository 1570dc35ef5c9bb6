"""`gigprint serve` as a process of its own against the loopback server, and the surface that it shows."""

import asyncio
import os
import re
import sys
from contextlib import asynccontextmanager
from tempfile import TemporaryFile

import httpx
from prometheus_client.parser import text_string_to_metric_families

from tests.bot.loopback import TOKEN, BotApi
from tests.bot.users import ADMIN_ID, User, free_port, until
from tests.music import hall_note

_ROUTES = ("/healthz", "/readyz", "/metrics")
_WEBHOOK_SECRET = "secret-of-the-tests"


class LaterBotApi(BotApi):
    """Its updates follow those that a stored inbox remembers, and would drop as repeats."""

    def queue(self, update):
        super().queue(update | {"update_id": update["update_id"] + 1_000_000})


@asynccontextmanager
async def running_bot(api, data, **settings):
    settings = {"token": TOKEN, "api_url": api.url, "data": data, "admins": ADMIN_ID} | settings
    env = os.environ | {f"GIGPRINT_{name.upper()}": str(value) for name, value in settings.items()}
    env |= {"GIGPRINT_MESSAGES_PER_SECOND": "0", "TZ": "UTC"}
    with TemporaryFile("w+") as log:
        process = await asyncio.create_subprocess_exec(
            sys.executable, "-m", "gigprint", "serve", env=env, stderr=log
        )
        try:
            await until(lambda: api.called("getUpdates") or api.webhook or process.returncode is not None)
            assert process.returncode is None
            yield
        finally:
            if process.returncode is None:
                process.terminate()
            await process.wait()
            log.seek(0)
            print(log.read(), file=sys.stderr)


async def bot_surface(data):
    address = f"127.0.0.1:{free_port()}"
    webhook = {"listen": address, "webhook_url": f"http://{address}/hook", "webhook_secret": _WEBHOOK_SECRET}
    async with (
        LaterBotApi() as api,
        running_bot(api, data, **webhook),
        httpx.AsyncClient(base_url=f"http://{address}", timeout=60, trust_env=False) as site,
    ):
        admin = User(api, ADMIN_ID)

        async def post(secret, text=None, **fields):
            admin.post(text, **fields)
            update = api.unconfirmed.pop()
            headers = {"X-Telegram-Bot-Api-Secret-Token": secret}
            return update, (await site.post("/hook", json=update, headers=headers)).status_code

        async def ask(text=None, **fields):
            update, status = await post(_WEBHOOK_SECRET, text, **fields)
            assert status == 200
            return (await admin.reply_to(update)).text

        await ask(**admin.file(hall_note(0, start=5)))
        surface = {
            "POST webhook": [f"status {(await post(_WEBHOOK_SECRET, '/help'))[1]}"],
            "POST webhook with a wrong secret": [f"status {(await post('wrong', '/help'))[1]}"],
        }
        await ask("/start")  # Which also sets the admin's menu.
        surface |= {f"GET {route}": [f"status {(await site.get(route)).status_code}"] for route in _ROUTES}
        surface |= _metrics((await site.get("/metrics")).text)

        menus = await until(lambda: "chat" in (menus := _menus(api)) and menus)
        to_unknown = await ask("/no_such_command")
        for command in sorted({"start", "whoami"}.union(*menus.values())):
            traits = [f"in the {scope} menu" for scope, commands in menus.items() if command in commands]
            has_own_answer = await ask(f"/{command}") != to_unknown
            surface[f"/{command}"] = [*traits, *["has its own answer"] * has_own_answer]
        return surface


def _menus(api):
    return {
        call["scope"]["type"]: {entry["command"] for entry in call["commands"]}
        for call in api.called("setMyCommands")
    }


def _metrics(text):
    """By the names as they are exposed. The process's own metrics differ from system to system."""
    surface = {
        name: [kind] for name, kind in re.findall(r"^# TYPE (gigprint_\w+) (\w+)$", text, re.MULTILINE)
    }
    for family in text_string_to_metric_families(text):
        for sample in family.samples:
            if sample.name.startswith("gigprint_"):
                labels = [f"label {name}={value}" for name, value in sample.labels.items()]
                surface.setdefault(sample.name, []).extend(labels)
    return {name: traits for name, traits in surface.items() if not name.endswith("_created")}
