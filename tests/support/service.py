"""Real `rvselect serve` and `rvselect worker` processes, for tests and benchmarks."""

import atexit
import http.client
import json as json_module
import os
import secrets
import shutil
import signal
import socket
import sqlite3
import subprocess
import sys
import tempfile
import time
from contextlib import closing, suppress
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from urllib.parse import urlsplit

import psutil
from urllib3 import encode_multipart_formdata

from tests.support.forked import Forked

ROOT = Path(__file__).resolve().parents[2]
# Generous, since a wait ends as soon as its condition holds.
PATIENCE_S = 120
STARTER_UNITS = len((ROOT / "fixtures/reducers.csv").read_bytes().splitlines()) - 1
PASSWORD = "service-test-password"
# Hashing a password takes a third of a second, so a prepared site comes with a token.
TOKEN = "0123456789abcdef" * 2
FIRST_START = f"""
import sqlite3
from django.db import connection
from rest_framework.authtoken.models import Token
from analysis.management.commands.serve import create_first_admin
from rvselect.database import prepare_database

prepare_database()
connection.connection.backup(sqlite3.connect(FOLDER + "/migrated"))
create_first_admin()
Token.objects.create(key="{TOKEN}", user=Token.user.get_queryset().get())
connection.connection.backup(sqlite3.connect(FOLDER + "/served"))
"""


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def wait_for(condition, what, timeout=PATIENCE_S):
    """Poll until `condition()` is true, and return its value. `what` is a text, or a function that makes one."""
    give_up, pause = time.monotonic() + timeout, 0.02
    while not (value := condition()):
        assert time.monotonic() < give_up, f"Waited {timeout} s for {what() if callable(what) else what}"
        time.sleep(pause)
        pause = min(1.2 * pause, 0.25)
    return value


def alive(process):
    try:
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def run_command(arguments, env):
    """Runs `rvselect` to its end, with its two outputs apart."""
    command = Command(arguments, env, apart=True)
    try:
        code = command.process.wait(PATIENCE_S)
    finally:
        command.kill()
    return subprocess.CompletedProcess(arguments, code, command.output, command.errors)


@cache
def prepared_databases():
    """A folder with an SQLite database as it is once `migrated`, and once `served`. Copying beats migrating."""
    folder = tempfile.mkdtemp(prefix="rvselect-prepared-")
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    site = Service(folder, {"RVSELECT_DATABASE_URL": ""})
    site.run("shell", "--no-imports", "-c", f"FOLDER = {folder!r}{FIRST_START}")
    return Path(folder)


@dataclass(frozen=True)
class Answer:
    status_code: int
    headers: http.client.HTTPMessage
    content: bytes

    @property
    def text(self):
        return self.content.decode()

    def json(self):
        return json_module.loads(self.content)


class Command:
    """One run of an `rvselect` command, with the processes under it.

    In a test it is forked, unless it needs an interpreter of its own. `errors` is part of `output` unless `apart`.
    """

    def __init__(self, arguments, env, wrapper=(), apart=False):
        self._folder = tempfile.TemporaryDirectory(prefix="rvselect-output-")
        self._files = [Path(self._folder.name, name) for name in ("output", "errors" if apart else "output")]
        arguments = list(map(str, arguments))
        forks = "PYTEST_CURRENT_TEST" in os.environ and hasattr(os, "fork")
        with self._files[0].open("ab") as output, self._files[1].open("ab") as errors:
            if forks and not wrapper and "PYTHONIOENCODING" not in env:
                self.process = Forked(arguments, env, ROOT, self._files)
            else:
                self.process = subprocess.Popen(
                    [*wrapper, sys.executable, "-m", "rvselect", *arguments],
                    env=env,
                    cwd=ROOT,
                    stdin=subprocess.DEVNULL,
                    stdout=output,
                    stderr=errors,
                    start_new_session=True,
                )

    @property
    def output(self):
        return self._files[0].read_text("utf-8", "replace")

    @property
    def errors(self):
        return self._files[1].read_text("utf-8", "replace")

    def wait_until_ready(self):
        wait_for(lambda: "Ctrl-C" in self.output or self.process.poll() is not None, lambda: self.output)
        assert self.process.poll() is None, self.output

    def family(self):
        """This process and all of its descendants."""
        with suppress(psutil.NoSuchProcess):
            if self.process.poll() is None:
                parent = psutil.Process(self.process.pid)
                return [parent, *parent.children(recursive=True)]
        return []

    def children(self, role):
        """The live processes of one role, `web` or `worker`."""
        found = []
        for process in self.family()[1:]:
            with suppress(psutil.NoSuchProcess):
                if process.cmdline()[3:5] == ["analysis.serving", role]:
                    found.append(process)
        return found

    def stop(self):
        family = self.family()
        self.process.terminate()
        with suppress(subprocess.TimeoutExpired):
            self.process.wait(30)
        self._kill(family)

    def kill(self):
        """Kill every process at once, as a power cut would."""
        family = self.family()
        if family and hasattr(os, "killpg"):
            with suppress(ProcessLookupError):
                os.killpg(self.process.pid, signal.SIGKILL)
        self._kill(family)

    def _kill(self, family):
        for process in family:
            with suppress(psutil.NoSuchProcess):
                process.kill()
        self.process.wait()
        wait_for(lambda: not any(map(alive, family)), "the processes to end")


class Service:
    """`rvselect serve` on a free port. It can be stopped or killed and started again inside the `with` block.

    With RVSELECT_TEST_DATABASE_URL, it gets a database of its own on that server, which is dropped at the end.
    Otherwise, a `with` block on an empty data folder starts from a prepared database. It does not warm up.
    """

    def __init__(self, data_dir, env=None):
        self.data_dir = Path(data_dir)
        self.port = free_port()
        self.url = f"http://127.0.0.1:{self.port}"
        # With no bytecode, every process would compile the product again.
        dropped = ("RVSELECT_", "DJANGO_", "PYTHONDONTWRITEBYTECODE")
        inherited = {name: value for name, value in os.environ.items() if not name.startswith(dropped)}
        self.env = inherited | {
            "RVSELECT_DATA_DIR": str(data_dir),
            "RVSELECT_ADMIN_PASSWORD": PASSWORD,
            "RVSELECT_WORKERS": "1",
            "RVSELECT_WARM_UP": "false",
            **{name: str(value) for name, value in (env or {}).items()},
        }
        self.password = self.env["RVSELECT_ADMIN_PASSWORD"]
        self.server = None
        self.wrapper = []
        """A command that runs the commands that are launched."""
        self._commands = []
        self._token = None
        self._postgres = "" if "RVSELECT_DATABASE_URL" in self.env else os.environ.get("RVSELECT_TEST_DATABASE_URL", "")
        if self._postgres:
            self._database = "rvselect_service_" + secrets.token_hex(6)
            self.env["RVSELECT_DATABASE_URL"] = urlsplit(self._postgres)._replace(path=self._database).geturl()

    def __enter__(self):
        try:
            self.create_database("served" if self.password == PASSWORD else "migrated")
            self.start()
        except BaseException:
            self.close()
            raise
        return self

    def __exit__(self, *error):
        self.close()

    def create_database(self, prepared=None):
        """Empty, or on SQLite a copy of one of `prepared_databases`."""
        file = self.data_dir / "rvselect.sqlite3"
        if self._postgres:
            self._on_postgres(f"CREATE DATABASE {self._database}")
        elif prepared and not self.env.get("RVSELECT_DATABASE_URL") and not file.exists():
            self.data_dir.mkdir(parents=True, exist_ok=True)
            shutil.copy(prepared_databases() / prepared, file)
            if prepared == "served":
                self._token = TOKEN
                with closing(sqlite3.connect(file)) as database, database:
                    database.execute("UPDATE analysis_installation SET key = ?", [secrets.token_hex(16)])

    def close(self):
        for command in self._commands:
            command.stop()
        if self._postgres:
            self._on_postgres(f"DROP DATABASE IF EXISTS {self._database} WITH (FORCE)")

    def start(self):
        self.server = self.launch("serve", "--port", str(self.port))
        self.server.wait_until_ready()

    def add_worker(self, env=None):
        worker = self.launch("worker", env=env)
        worker.wait_until_ready()
        return worker

    def launch(self, *arguments, env=None):
        """Start any `rvselect` command on this service's data."""
        self._commands.append(Command(arguments, self.env | (env or {}), self.wrapper))
        return self._commands[-1]

    def run(self, *arguments):
        """Run an `rvselect` command to its successful end, and return what it printed."""
        done = run_command(arguments, self.env)
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout + done.stderr

    def readiness(self):
        return self.request("GET", "/readyz", signed_in=False).json()

    def wait_for_workers(self, count):
        wait_for(lambda: self.readiness()["checks"]["workers"]["count"] == count, lambda: self.output)

    @property
    def output(self):
        return "".join(command.output for command in self._commands)

    @property
    def token(self):
        if self._token is None:
            credentials = {"username": "admin", "password": self.password}
            answer = self.request("POST", "/api/v1/token/", credentials, signed_in=False)
            assert answer.status_code == 200, answer.text
            self._token = answer.json()["token"]
        return self._token

    def request(self, method, path, json=None, signed_in=True, body=None, headers=None):
        """`path` starts at the root, as in `/api/v1/jobs/`. The answer has `status_code`, `content` and `json()`."""
        headers = dict(headers or {})
        if signed_in:
            headers["Authorization"] = f"Token {self.token}"
        if json is not None:
            body, headers["Content-Type"] = json_module.dumps(json).encode(), "application/json"
        with closing(http.client.HTTPConnection("127.0.0.1", self.port, timeout=PATIENCE_S)) as connection:
            connection.request(method, path, body, headers)
            response = connection.getresponse()
            return Answer(response.status, response.headers, response.read())

    def upload(self, path, request, file):
        """POST the JSON `request` with the file at the path `file`, as multipart form data."""
        parts = {"request": json_module.dumps(request), "file": (file.name, file.read_bytes())}
        form, content_type = encode_multipart_formdata(parts)
        return self.request("POST", path, body=form, headers={"Content-Type": content_type})

    def submit(self, kind, data):
        """Submit a job, and return its id."""
        answer = self.request("POST", "/api/v1/jobs/", {"kind": kind, "input": data})
        assert answer.status_code == 202, answer.text
        return answer.json()["id"]

    def job(self, job_id):
        return self.request("GET", f"/api/v1/jobs/{job_id}/").json()

    def wait_for_job(self, job_id, statuses=("succeeded", "failed", "cancelled"), timeout=PATIENCE_S):
        return wait_for(
            lambda: job if (job := self.job(job_id))["status"] in statuses else None,
            lambda: f"{statuses}: {self.job(job_id)}\n{self.output}",
            timeout,
        )

    def _on_postgres(self, statement):
        import psycopg

        with psycopg.connect(urlsplit(self._postgres)._replace(path="postgres").geturl(), autocommit=True) as server:
            server.execute(statement)
