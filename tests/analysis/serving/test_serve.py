import os
import re
import signal
import socket
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, suppress

import pytest

from tests.analysis.serving.conftest import probing_service
from tests.support.service import ROOT, alive, wait_for

pytestmark = [pytest.mark.process, pytest.mark.skipif(sys.platform == "win32", reason="sends POSIX signals")]


@pytest.fixture(scope="module")
def service(tmp_path_factory):
    with probing_service(tmp_path_factory.mktemp("serve"), WORKERS=0, WEB_PROCESSES=2, MAX_OPEN_JOBS=3) as running:
        yield running


def healthy(service):
    with suppress(OSError):
        return service.request("GET", "/healthz", signed_in=False).status_code == 200


def signs_in(service, password):
    credentials = {"username": "admin", "password": password}
    return service.request("POST", "/api/v1/token/", credentials, signed_in=False).status_code == 200


def test_admin_is_made_on_the_first_start_only(new_service):
    service = new_service(ADMIN_PASSWORD="", WORKERS=0)
    with ExitStack() as cleanup:
        cleanup.callback(service.close)
        service.create_database("migrated")
        service.run("migrate")
        service.start()
        assert f"running at {service.url}/" in service.output
        password = re.search(r"with the password (\S+)", service.output)[1]
        assert signs_in(service, password)

        service.server.stop()
        service.env["RVSELECT_ADMIN_PASSWORD"] = "another-password"
        service.start()
        assert password not in service.server.output
        assert signs_in(service, password)

        service.server.stop()
        service.run("shell", "-c", "User.objects.all().delete()")
        service.start()
        assert not signs_in(service, "another-password")
        assert "createsuperuser" in service.server.output


def test_it_listens_on_loopback_and_refuses_a_port_that_is_taken(service):
    sockets = [c for process in service.server.family() for c in process.net_connections() if c.status == "LISTEN"]
    assert {tuple(c.laddr) for c in sockets} == {("127.0.0.1", service.port)}
    second = service.launch("serve", "--port", str(service.port))
    assert second.process.wait(60) == 1
    (line,) = second.output.splitlines()
    assert f"Port {service.port} is already in use" in line
    assert healthy(service)


@pytest.mark.parametrize(
    ("send", "number"),
    [
        pytest.param("killpg", "SIGINT", id="Ctrl-C"),
        pytest.param("kill", "SIGTERM", id="SIGTERM", marks=pytest.mark.storm),
        pytest.param("killpg", "SIGTERM", id="SIGTERM to all", marks=pytest.mark.storm),
        pytest.param("kill", "SIGKILL", id="SIGKILL", marks=pytest.mark.storm),
    ],
)
def test_stopping_leaves_no_process_and_costs_the_job_no_attempt(new_service, trace, send, number):
    with new_service(WEB_PROCESSES=2) as service:
        job_id = service.submit("probe", trace.input("wait"))
        trace.wait("started")
        family = service.server.family()
        getattr(os, send)(service.server.process.pid, getattr(signal, number))
        code = service.server.process.wait(60)
        if number == "SIGKILL":
            wait_for(lambda: not any(map(alive, family)), "the orphans to end", 30)
        else:
            assert (code, service.output.splitlines()[-1]) == (0, "Stopped.")
            assert not any(map(alive, family))
            assert not re.search("Traceback|ERROR|WARNING", service.output)
        state = service.run("shell", "-v0", "-c", "print(*Job.objects.values_list('status', 'lost_attempts').get())")
        assert state == "queued 0\n"
        trace.go()
        service.start()
        assert service.wait_for_job(job_id)["status"] == "succeeded"


def test_a_web_server_that_dies_is_replaced(service):
    for victim in ("main process", "web process"):
        main = next(child for child in service.server.children("web") if child.ppid() == service.server.process.pid)
        under = [child for child in main.children() if child.net_connections()]
        for process in [main] if victim == "main process" else under:
            process.kill()
        wait_for(lambda under=under: not any(map(alive, under)), "the old web processes to end")
        wait_for(lambda: healthy(service), lambda: service.output)


def test_stalled_uploads_do_not_hold_up_other_requests(service):
    with ExitStack() as uploads:
        head = (
            f"POST /api/v1/jobs/ HTTP/1.1\r\nHost: 127.0.0.1\r\nAuthorization: Token {service.token}\r\n"
            "Content-Type: application/json\r\nContent-Length: 1000\r\n\r\n{"
        )
        for _ in range(8):
            uploads.enter_context(socket.create_connection(("127.0.0.1", service.port))).sendall(head.encode())
        assert all(healthy(service) for _ in range(10))


def test_racing_submissions_cannot_pass_the_limit(service):
    with ThreadPoolExecutor(16) as pool:
        assert service.token
        job = {"kind": "probe", "input": {}}
        codes = pool.map(lambda _: service.request("POST", "/api/v1/jobs/", job).status_code, range(16))
        assert sorted(codes) == [202] * 3 + [429] * 13


def test_commands_start_without_celery():
    code = "import django, sys; django.setup(); import rvselect.urls; assert not {'celery', 'kombu'} & set(sys.modules)"
    subprocess.run([sys.executable, "-c", code], cwd=ROOT, env=os.environ, check=True)
