"""The files in deploy/, run by the programs that they are written for."""

import asyncio
import os
import shutil
import ssl
import subprocess
import sys
from contextlib import asynccontextmanager, suppress
from pathlib import Path

import httpx
import pytest

from tests.bot.users import User, free_port, until
from tests.music import hall_note

ROOT = Path(__file__).parents[2]
# Caddy signs its own certificate, leaves the system's trust alone and listens only on loopback.
LOCAL_ONLY = "local_certs\nskip_install_trust\nauto_https disable_redirects\ndefault_bind 127.0.0.1"


def needs(program):
    return pytest.mark.skipif(not shutil.which(program), reason=f"{program} is not installed")


@asynccontextmanager
async def caddy(folder, upstream):
    """Gives a client that trusts only this Caddy. The log is `caddy.log` in the folder."""
    domain, log = f"127.0.0.1:{free_port()}", folder / "caddy.log"
    config = (ROOT / "deploy/Caddyfile").read_text()
    assert "admin off" in config
    (folder / "Caddyfile").write_text(config.replace("admin off", f"admin off\n{LOCAL_ONLY}"))
    env = {"BOT_DOMAIN": domain, "BOT_PATH": "/telegram", "BOT_UPSTREAM": upstream, "HOME": str(folder)}
    with log.open("w") as errors:
        process = subprocess.Popen([shutil.which("caddy"), "run"], cwd=folder, env=env, stderr=errors)
    try:
        await until(lambda: "certificate obtained" in log.read_text() or process.poll() is not None)
        assert process.poll() is None, log.read_text()
        trust = ssl.create_default_context(cafile=next(folder.rglob("root.crt")))
        async with httpx.AsyncClient(base_url=f"https://{domain}", verify=trust, trust_env=False) as client:
            for _ in range(100):  # It loads the certificate a moment after it has logged it.
                with suppress(httpx.ConnectError):
                    await client.get("/")
                    break
                await asyncio.sleep(0.05)
            yield client
    finally:
        process.kill()
        process.wait()


@needs("caddy")
async def test_caddy_passes_a_voice_note_and_nothing_else(api, start, tmp_path):
    listen, user = f"127.0.0.1:{free_port()}", User(api)
    note = user.update(**user.file(hall_note(2)))
    async with caddy(tmp_path, listen) as proxy:
        hook = str(proxy.base_url.join("/telegram"))
        async with start(GIGPRINT_LISTEN=listen, GIGPRINT_WEBHOOK_URL=hook) as bot:
            await bot.ready()
            secret = {"X-Telegram-Bot-Api-Secret-Token": api.webhook["secret_token"]}
            assert (await proxy.post(api.webhook["url"], json=note, headers=secret)).status_code == 200
            assert (await user.reply_to(note)).text.startswith("🎵 Copper Rain")

            assert (await proxy.post(hook, json=note)).status_code == 403
            with suppress(httpx.TransportError):  # It may hang up before the whole body is sent.
                assert (await proxy.post(hook, content=b" " * 1_100_000, headers=secret)).status_code >= 413
            for path in ("/telegram", "/healthz", "/readyz", "/metrics"):
                assert (await proxy.get(path)).status_code == 404
            check = [sys.executable, "-I", ROOT / "deploy/healthcheck.py"]
            assert subprocess.check_output(check, env={"GIGPRINT_LISTEN": listen}) == b"ready\n"
        assert (await proxy.post(hook, json=note, headers=secret)).status_code == 502
    assert api.webhook["secret_token"] not in (tmp_path / "caddy.log").read_text()


@needs("systemd-analyze")
def test_systemd_finds_no_fault_in_the_unit(tmp_path):
    unit = (ROOT / "deploy/gigprint.service").read_text()
    (copy := tmp_path / "gigprint.service").write_text(
        unit.replace("/opt/gigprint/.venv/bin/gigprint", sys.executable)
    )
    result = subprocess.run(["systemd-analyze", "verify", copy], capture_output=True, text=True)
    # An unknown setting is only a warning, and leaves the status at 0.
    assert (result.returncode, "gigprint.service" in result.stderr) == (0, False), result.stderr


@needs("make")
def test_make_names_a_python_without_pip_before_it_installs(tmp_path):
    for name in ("Makefile", "pyproject.toml", "constraints.txt"):
        shutil.copy(ROOT / name, tmp_path)
    (tmp_path / "deploy").mkdir()
    shutil.copy(ROOT / "deploy/check_python.py", tmp_path / "deploy")
    (tmp_path / "sitecustomize.py").write_text("import sys; sys.modules['ensurepip'] = None")
    env = os.environ | {"PYTHONPATH": str(tmp_path), "MAKEFLAGS": "", "PYTHON": sys._base_executable}
    result = subprocess.run(["make", "install"], cwd=tmp_path, env=env, capture_output=True, text=True)
    assert result.returncode
    assert "apt-get install python3-venv" in result.stderr
    assert not (tmp_path / ".venv").exists()
