"""A real site, with requests that arrive together or are cut off by a kill."""

import socket
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path

import psutil
import pytest

from tests.support.service import wait_for

pytestmark = pytest.mark.process


def ask_for_tokens(service, password, count):
    def ask(_):
        credentials = {"username": "admin", "password": password}
        return service.request("POST", "/api/v1/token/", credentials, signed_in=False).status_code

    with ThreadPoolExecutor(count) as pool:
        return Counter(pool.map(ask, range(count)))


def test_passwords_sent_at_once_are_checked_only_up_to_the_limit(new_service):
    with new_service(SIGN_IN_ATTEMPTS=4, WEB_PROCESSES=2, WORKERS=0) as service:
        assert ask_for_tokens(service, service.password, 7) == {200: 7}
        assert ask_for_tokens(service, "guess", 30) == {400: 4, 429: 26}


def test_a_kill_during_an_upload_leaves_no_file(new_service, tmp_path):
    temporary = tmp_path / "temporary"
    temporary.mkdir()
    service = new_service(WORKERS=0)
    service.env["TMPDIR"] = str(temporary)
    head = (
        f"POST /api/v1/profiles/ HTTP/1.1\r\nHost: localhost\r\nAuthorization: Token {{token}}\r\n"
        f"Content-Type: multipart/form-data; boundary=edge\r\nContent-Length: {100 * 2**20}\r\n\r\n"
        '--edge\r\nContent-Disposition: form-data; name="file"; filename="long.csv"\r\n\r\n'
    )

    def is_receiving():
        for process in service.server.family():
            with suppress(psutil.Error, OSError):
                links = (link.readlink() for link in Path(f"/proc/{process.pid}/fd").iterdir())
                if any(temporary in link.parents for link in links):
                    return True
        return False

    with service:
        head = head.format(token=service.token)
        with socket.create_connection(("127.0.0.1", service.port)) as connection:
            connection.sendall(head.encode() + bytes(40 * 2**20))
            wait_for(is_receiving, "the upload to reach a temporary file")
            service.server.kill()

    assert [path for path in temporary.rglob("*") if path.is_file()] == []
