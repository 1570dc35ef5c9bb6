"""The image's health check: exit with 0 if the bot is ready, and print its reason if not."""

import os
import sys

# Not urllib, which would send this through HTTP_PROXY.
from http.client import HTTPConnection, HTTPException

_LOOPBACK_FOR = {"0.0.0.0": "127.0.0.1", "[::]": "[::1]"}


def main() -> int:
    host, _, port = os.environ.get("GIGPRINT_LISTEN", "").strip().rpartition(":")
    if not host:
        print("GIGPRINT_LISTEN is not set to host:port")
        return 1
    address = f"{_LOOPBACK_FOR.get(host, host)}:{port}"
    try:
        connection = HTTPConnection(address, timeout=8)
        connection.request("GET", "/readyz")
        response = connection.getresponse()
        print(response.read(200).decode(errors="replace").strip())
    except (OSError, HTTPException) as error:
        print(f"{address} does not answer: {error}")
        return 1
    return 0 if response.status == 200 else 1


if __name__ == "__main__":
    sys.exit(main())
