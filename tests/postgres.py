"""A real PostgreSQL server with pgvector, from the programs in TEST_POSTGRES_BIN."""

import os
import shutil
import socket
import subprocess
import tempfile
from itertools import count
from pathlib import Path

import psycopg
import pytest

PASSWORD = "pa55-w0rd-of-the-tests"

on_both = pytest.mark.parametrize("backend", ["sqlite", "postgres"])
on_postgres = pytest.mark.parametrize("backend", ["postgres"])


class Server:
    def __init__(self, programs):
        self._programs = Path(programs)
        self._folder = Path(tempfile.mkdtemp(prefix="gigprint-postgres-"))
        self._user = "nobody" if os.geteuid() == 0 else None  # It refuses to run as root.
        self._numbers = count()
        with socket.create_server(("127.0.0.1", 0)) as probe:
            self.port = probe.getsockname()[1]
        (self._folder / "password").write_text(PASSWORD)
        if self._user:
            shutil.chown(self._folder, self._user)
        self._run(
            "initdb", "-U", "admin", "--pwfile=password", "-A", "password", "-E", "UTF8", "--no-locale", "-N"
        )
        self.start()

    def start(self):
        options = f"-p {self.port} -h 127.0.0.1 -k '' -c fsync=off"
        self._run("pg_ctl", "start", "--wait", "--log=log", "-o", options)

    def crash(self):
        self._run("pg_ctl", "stop", "--mode=immediate")

    def end(self):
        self.crash()
        shutil.rmtree(self._folder)

    def url(self, name):
        return f"postgresql://admin:{PASSWORD}@127.0.0.1:{self.port}/{name}"

    def new_database(self, like=None, options=""):
        name = f"test{next(self._numbers)}"
        template = like.rpartition("/")[2] if like else "template0"
        execute(self.url("postgres"), f"CREATE DATABASE {name} TEMPLATE {template} {options}")
        return self.url(name)

    def _run(self, program, *arguments):
        command = [self._programs / program, "--pgdata=data", *arguments]
        subprocess.run(command, cwd=self._folder, user=self._user, check=True, stdout=subprocess.DEVNULL)


def execute(url, statement, *parameters):
    """With SQLite's placeholders, and the tables of both schemas in reach."""
    options = "-c search_path=gigprint_library,gigprint_bot"
    with psycopg.connect(url, autocommit=True, options=options) as connection:
        cursor = connection.execute(statement.replace("?", "%s"), parameters or None)
        return cursor.fetchall() if cursor.description else []


def current_url():
    """That of this test's database, or None on SQLite."""
    return os.environ.get("GIGPRINT_DATABASE_URL")
