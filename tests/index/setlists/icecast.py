"""A real Icecast on loopback, and a source for it."""

import os
import socket
import subprocess
import time
from base64 import b64encode
from contextlib import contextmanager, suppress

CONFIGURATION = """<icecast>
    <limits><burst-size>400000</burst-size><queue-size>4000000</queue-size></limits>
    <authentication><source-password>secret</source-password></authentication>
    <hostname>127.0.0.1</hostname>
    <listen-socket><port>{port}</port><bind-address>127.0.0.1</bind-address></listen-socket>
    <paths><webroot>{folder}</webroot><adminroot>{folder}</adminroot></paths>
    <logging><accesslog>-</accesslog><errorlog>-</errorlog></logging>
    <security>{owner}</security>
</icecast>"""
NOT_AS_ROOT = "<changeowner><user>nobody</user><group>nogroup</group></changeowner>"


@contextmanager
def icecast(program, folder):
    """Gives its port."""
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    owner = NOT_AS_ROOT if os.geteuid() == 0 else ""
    (file := folder / "icecast.xml").write_text(CONFIGURATION.format(port=port, folder=folder, owner=owner))
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    with subprocess.Popen([program, "-c", file], **quiet) as server:
        try:
            while server.poll() is None:
                with suppress(ConnectionError), socket.create_connection(("127.0.0.1", port)):
                    break
                time.sleep(0.05)
            yield port
        finally:
            server.kill()


@contextmanager
def on_air(port, content_type="audio/mpeg"):
    """A socket that feeds /radio. Closing it drops the listeners."""
    with socket.create_connection(("127.0.0.1", port)) as source:
        headers = (
            f"Authorization: Basic {b64encode(b'source:secret').decode()}\r\nContent-Type: {content_type}"
        )
        source.sendall(f"PUT /radio HTTP/1.1\r\n{headers}\r\n\r\n".encode())
        assert b" 200 " in source.recv(4096)
        yield source
