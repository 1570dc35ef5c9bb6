"""Run `gigprint`: in this process, or in its own where signals and streams are the point."""

import json
import os
import subprocess
import sys
from contextlib import contextmanager

from typer.testing import CliRunner

from gigprint.cli import app

COMMAND = (sys.executable, "-m", "gigprint")


def run(data, *arguments):
    words = [os.fspath(word) for word in ("--data", data, *arguments)]
    result = CliRunner().invoke(app, words, catch_exceptions=False)
    assert "Traceback" not in result.output
    return result


def json_lines(result):
    return [json.loads(line) for line in result.stdout.splitlines()]


@contextmanager
def started(data, *arguments, launcher=COMMAND, **options):
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True} | options
    with subprocess.Popen([*launcher, "--data", data, *arguments], **options) as process:
        try:
            yield process
        finally:
            process.kill()


def run_apart(data, *arguments, **options):
    with started(data, *arguments, **options) as process:
        stdout, stderr = process.communicate(timeout=300)
    assert "Traceback" not in (stderr or "")
    return subprocess.CompletedProcess(process.args, process.returncode, stdout, stderr)
