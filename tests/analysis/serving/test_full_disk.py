"""A site whose data folder and temporary files are on a small disk of their own, which the test fills."""

import errno
import json
import os
import re
import shutil
import subprocess
from pathlib import Path
from urllib.parse import urlencode

import pytest
from urllib3 import encode_multipart_formdata

from tests.support.service import PATIENCE_S, ROOT, TOKEN, prepared_databases, wait_for

pytestmark = pytest.mark.process

DUTY = ROOT / "fixtures/examples/segments.csv"
REQUEST = json.loads((ROOT / "fixtures/examples/indexing.json").read_text())
# The disk exists only for these processes, and goes with them.
PRIVATE_MOUNTS = ["unshare", "--map-root-user", "--mount"]


@pytest.fixture
def service(new_service):
    service = new_service(DATABASE_URL="", JOB_RESEND_S=0.5)
    service.data_dir.mkdir()
    service.env["TMPDIR"] = str(service.data_dir)
    service._token = TOKEN
    mount = 'mount -t tmpfs -o size=64m disk "$TMPDIR" && cp "$0" "$TMPDIR/rvselect.sqlite3" && exec "$@"'
    service.wrapper = [*PRIVATE_MOUNTS, "sh", "-c", mount, prepared_databases() / "served"]
    if not shutil.which("unshare") or subprocess.run([*service.wrapper, "true"], env=service.env).returncode:
        pytest.skip("A disk of the test's own needs Linux's mount namespaces.")
    try:
        service.start()
        service.disk = Path(f"/proc/{service.server.process.pid}/root{service.data_dir}")
        yield service
    finally:
        service.close()


def fill(disk, leave=0):
    with open(disk / "ballast", "ab", buffering=0) as file:
        with pytest.raises(OSError, check=lambda error: error.errno == errno.ENOSPC):  # noqa: PT012
            while True:
                file.write(bytes(2**20))
        file.truncate(file.tell() - leave)


def sign_in(service, password=None):
    page = service.request("GET", "/sign-in/", signed_in=False)
    secret = re.search(r"csrftoken=(\w+)", page.headers["Set-Cookie"])[1]
    form = urlencode({"username": "admin", "password": password or service.password, "csrfmiddlewaretoken": secret})
    headers = {"Cookie": f"csrftoken={secret}", "Content-Type": "application/x-www-form-urlencoded"}
    return service.request("POST", "/sign-in/", signed_in=False, body=form, headers=headers)


def upload(service, path, content):
    form, kind = encode_multipart_formdata({"request": '{"name": "Large"}', "file": ("duty.csv", content)})
    return service.request("POST", path, body=form, headers={"Content-Type": kind})


def test_it_answers_507_loses_nothing_and_recovers_without_a_restart(service, new_trace):
    running, queued = new_trace("running"), new_trace("queued")
    kept = service.upload("/api/v1/profiles/", {"name": "Kept"}, DUTY).json()["id"]
    stored = set(service.disk.glob("uploads/profiles/*"))
    numbers = list(range(100, 600))
    first = service.submit("probe", running.input("wait", numbers=numbers))
    second = service.submit("probe", queued.input())
    running.wait("started")
    processes = service.server.family()

    # Room for part of a file.
    fill(service.disk, leave=2**18)
    log = b"time_s,speed_rpm,torque_nm\n" + b"".join(b"%d,10,100\n" % second for second in range(50_000))
    answer = upload(service, "/api/v1/profiles/", log)
    assert (answer.status_code, answer.json()["errors"]) == (507, [])
    assert "The disk is full (no space left on device)" in answer.json()["detail"]
    assert set(service.disk.glob("uploads/profiles/*")) == stored

    # Room for a file, and then none for its row.
    fill(service.disk, leave=4096)
    assert service.upload("/api/v1/profiles/", {"name": "Refused"}, DUTY).status_code == 507
    assert set(service.disk.glob("uploads/profiles/*")) == stored

    fill(service.disk)
    answers = [
        upload(service, "/api/v1/select/", bytes(33 * 2**20)),  # It would go to a temporary file.
        service.request("POST", "/api/v1/profiles/", {"name": "Refused", **REQUEST}),
        service.request("POST", f"/api/v1/profiles/{kept}/select/"),
        service.request("POST", "/api/v1/jobs/", {"kind": "probe", "input": {}}),
        service.request("PATCH", "/api/v1/reducers/RV-42N/", {"mass_kg": 7}),
    ]
    assert [(answer.status_code, "The disk is full" in answer.text) for answer in answers] == [(507, True)] * 5
    assert service.request("POST", "/api/v1/select/", REQUEST, signed_in=False).json()["recommended"]
    assert service.request("GET", "/healthz").status_code == 200
    ready = service.request("GET", "/readyz")
    assert (ready.status_code, ready.json()["checks"]["disk"]) == (503, {"ok": False, "free_mb": 0})
    running.go()
    wait_for(lambda: f"Job {first} must wait" in service.output, lambda: service.output)

    os.unlink(service.disk / "ballast")
    assert service.wait_for_job(first)["result"]["sum"] == sum(number**2 for number in numbers)
    assert service.wait_for_job(second)["result"]["sum"] == 25
    assert [row["name"] for row in service.request("GET", "/api/v1/profiles/").json()["results"]] == ["Kept"]
    assert service.request("GET", f"/api/v1/profiles/{kept}/file/").content == DUTY.read_bytes()
    assert upload(service, "/api/v1/profiles/", log).status_code == 201
    assert sign_in(service).status_code == 302
    wait_for(lambda: service.readiness()["status"] == "ok", service.readiness)
    assert service.server.family() == processes
    assert "Traceback" not in service.output


def test_a_full_site_can_be_used_to_make_room_and_still_counts_wrong_passwords(service):
    log = b"time_s,speed_rpm,torque_nm\n" + b"".join(b"%d,10,100\n" % second for second in range(200_000))
    large = upload(service, "/api/v1/profiles/", log).json()["id"]
    small = service.request("POST", "/api/v1/profiles/", {"name": "Small", **REQUEST}).json()["id"]
    selection = service.request("POST", f"/api/v1/profiles/{small}/select/").json()["id"]

    fill(service.disk)
    assert sign_in(service).status_code == 302
    fill(service.disk)
    assert service.request("DELETE", f"/api/v1/selections/{selection}/").status_code == 204
    fill(service.disk)
    assert [sign_in(service, "guess").status_code for _ in range(11)] == [200] * 10 + [429]
    fill(service.disk)
    assert service.request("POST", "/api/v1/profiles/", {"name": "Refused", **REQUEST}).status_code == 507
    assert service.request("DELETE", f"/api/v1/profiles/{large}/").status_code == 204

    assert service.request("POST", "/api/v1/profiles/", {"name": "Fits now", **REQUEST}).status_code == 201


@pytest.mark.storm
def test_a_backup_that_does_not_fit_leaves_the_last_one_whole(service):
    """`nsenter` puts the command where the disk is."""
    service.wrapper = ["nsenter", f"--target={service.server.process.pid}", "--user", "--mount", f"--wd={ROOT}"]

    def back_up():
        command = service.launch("backup", str(service.data_dir / "backup.zip"))
        return command.process.wait(PATIENCE_S), command.output

    assert back_up()[0] == 0
    before = (service.disk / "backup.zip").read_bytes()
    fill(service.disk, leave=8192)
    code, output = back_up()
    assert (code, output.count("\n")) == (1, 1)
    assert "No space left on device" in output
    assert (service.disk / "backup.zip").read_bytes() == before
    assert not list(service.disk.glob(".rvselect-backup-*"))
