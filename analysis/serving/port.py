"""The address that `rvselect serve` listens on."""

import errno
import http.client
import socket
import sys
import time
from contextlib import closing

from rvselect.errors import InputError

# The web processes of a server that was just killed take a moment to let go.
PATIENCE_S = 2
LOOPBACK = {"0.0.0.0": "127.0.0.1", "::": "::1"}


def free_address(host: str, port: int) -> tuple[str, int]:
    """Returns the IP address and port to bind, or raises `InputError` if they are taken.

    granian would share a port that is taken with no complaint, so this tries it first.
    """
    if not 0 <= port <= 65535:
        raise InputError("Must be between 0 and 65535.", "--port")
    try:
        found = socket.getaddrinfo(host, port, type=socket.SOCK_STREAM)
    except (OSError, UnicodeError):
        raise InputError(f"No address is known for '{host}'.", "--host") from None
    family, _, _, _, address = min(found, key=lambda entry: entry[0] != socket.AF_INET)
    give_up = time.monotonic() + PATIENCE_S
    while True:
        try:
            with socket.socket(family) as probe:
                if sys.platform != "win32":
                    probe.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
                probe.bind(address)
                return probe.getsockname()[:2]
        except OSError as error:
            if error.errno != errno.EADDRINUSE:
                raise InputError(f"Cannot listen on {host} port {port}: {error.strerror}.") from None
            if time.monotonic() > give_up:
                raise InputError(
                    f"Port {port} is already in use. Stop the program that has it, or choose another port with "
                    "`rvselect serve --port NUMBER` or `PORT=NUMBER make run`."
                ) from None
            time.sleep(0.1)


def answers(address: str, port: int) -> bool:
    """Returns whether the site answers at this address."""
    try:
        with closing(http.client.HTTPConnection(LOOPBACK.get(address, address), port, timeout=1)) as connection:
            connection.request("GET", "/healthz")
            return connection.getresponse().status < 500
    except (OSError, http.client.HTTPException):
        return False


def browser_url(host: str, port: int) -> str:
    """Returns the address to open in a browser on this machine."""
    host = LOOPBACK.get(host, host)
    return f"http://[{host}]:{port}/" if ":" in host else f"http://{host}:{port}/"
