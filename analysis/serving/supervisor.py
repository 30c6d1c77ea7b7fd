"""Starts the children, replaces those that die or fall silent, and stops them all."""

import logging
import os
import secrets
import signal
import socket
import subprocess
import sys
import threading
import time
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from contextlib import suppress

from django.conf import settings
from django.db import connection

from analysis.jobs import hosting
from analysis.jobs.reaper import keep_reaping
from analysis.serving import PULSE_S, REPLACE_ME, housekeeping, presence

STARTING_TICK_S = 0.05
STOP_S = 6
STEADY_S = 10
LONGEST_PAUSE_S = 8
# Workers are the unit of parallelism, and threads inside each would only compete.
ONE_THREAD = dict.fromkeys(
    ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1"
)
logger = logging.getLogger("rvselect.jobs")


class Child(ABC):
    """Runs one child process, and restarts it when it dies."""

    title = ""
    # Each of numpy's temporary arrays would be mapped afresh and given back, at a page fault for every 4 kB.
    allocator = {"MALLOC_MMAP_THRESHOLD_": str(32 * 2**20), "MALLOC_TRIM_THRESHOLD_": str(64 * 2**20)}

    def __init__(self) -> None:
        self.process: subprocess.Popen[bytes] | None = None
        self.deaths = 0
        self._stopping = False
        self._silent_s = 0.0
        self._pause = 0.0
        self._started = 0.0
        self._start_at = 0.0

    @abstractmethod
    def arguments(self) -> list[str]:
        """Returns the role and the arguments of the next process."""

    @abstractmethod
    def ended(self, cause: str | None) -> None:
        """Clears up after a process. `cause` says how it died, and is None if it was meant to end."""

    def tend(self, tick_s: float) -> None:
        """Starts the process when it is due, and replaces it if it has died or fallen silent.

        Silence is counted in the pauses between calls, so that a computer's sleep does not add to it.
        """
        if self.process is None:
            if time.monotonic() >= self._start_at:
                self._start()
            return
        self._silent_s += tick_s
        if (code := self.process.poll()) is not None:
            self._replace(None if code in (0, REPLACE_ME) else _cause(code))
        elif self._silent_s > settings.JOB_LEASE_S:
            self.process.kill()
            self.process.wait()
            self._replace("stopped answering")

    def ask_to_stop(self) -> None:
        self._stopping = True
        if self.process is not None and os.name == "posix":
            self.process.terminate()

    def finish(self, by: float) -> None:
        """Waits for the process to end, and kills it at the time `by`."""
        if self.process is not None:
            try:
                self.process.wait(max(by - time.monotonic(), 0))
            except subprocess.TimeoutExpired:
                self.process.kill()
                self.process.wait()
            self.ended(None)

    def _start(self) -> None:
        # -P and the path make the child import the same code as this process, whatever the current folder holds.
        self.process = subprocess.Popen(
            [sys.executable, "-P", "-m", "analysis.serving", *self.arguments()],
            env=self.allocator | dict(os.environ) | ONE_THREAD | {"PYTHONPATH": os.pathsep.join(sys.path)},
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            bufsize=0,
        )
        self._started = time.monotonic()
        self._silent_s = 0
        threading.Thread(target=self._listen, args=(self.process,), daemon=True).start()

    def _listen(self, process: subprocess.Popen[bytes]) -> None:
        """Resets the time of silence at each pulse."""
        assert process.stdout
        with process.stdout as pulse:
            while not self._stopping and pulse.read(1024):
                self._silent_s = 0

    def _replace(self, cause: str | None) -> None:
        """Plans the next start.

        The pause grows after each early death, so that a child that cannot start does not spin.
        """
        self.process = None
        self.deaths += 1
        steady = time.monotonic() - self._started > STEADY_S
        self._pause = 0 if steady else min(2 * self._pause or 0.25, LONGEST_PAUSE_S)
        self._start_at = time.monotonic() + self._pause
        if cause:
            logger.warning("%s %s. Starting another.", self.title, cause)
        self.ended(cause)


class WebServer(Child):
    title = "The web server"
    # Each thread would get a heap of its own, and each heap keeps the most that it has ever held.
    allocator = Child.allocator | {"MALLOC_ARENA_MAX": "2"}

    def __init__(self, address: str, port: int) -> None:
        super().__init__()
        self.address = address
        self.port = port

    def arguments(self) -> list[str]:
        return ["web", self.address, str(self.port)]

    def ended(self, cause: str | None) -> None:
        if cause:
            housekeeping.tidy()


class Worker(Child):
    title = "A worker"
    name = ""

    def arguments(self) -> list[str]:
        self.name = f"{socket.gethostname()[:80]}-{secrets.token_hex(4)}"
        return ["worker", self.name]

    def ended(self, cause: str | None) -> None:
        hosting.release(self.name, cause)
        presence.withdraw(self.name)
        connection.close()


def supervise(children: Sequence[Child], ready: Callable[[], bool]) -> None:
    """Runs the children, the reaper and the housekeeping until Ctrl-C or SIGTERM.

    `ready` is called until it returns True.
    """
    signals: list[int] = []
    for name in ("SIGINT", "SIGTERM", "SIGBREAK"):
        if hasattr(signal, name):
            signal.signal(getattr(signal, name), lambda number, frame: signals.append(number))
    if logger.level == logging.NOTSET and logger.getEffectiveLevel() == logging.WARNING:
        logger.setLevel(logging.INFO)
    housekeeping.tidy()
    stop_chores = threading.Event()
    for chore in (keep_reaping, housekeeping.keep_tidying):
        threading.Thread(target=chore, args=(stop_chores,), daemon=True).start()
    announced = False
    try:
        while not signals:
            tick_s = PULSE_S if announced and all(child.process for child in children) else STARTING_TICK_S
            for child in children:
                child.tend(tick_s)
            announced = announced or ready()
            time.sleep(tick_s)
    finally:
        stop_chores.set()
        for child in children:
            child.ask_to_stop()
        by = time.monotonic() + STOP_S
        for child in children:
            child.finish(by)


def _cause(code: int) -> str:
    """Returns in words how a process with this exit code ended."""
    with suppress(ValueError):
        return f"was killed by {signal.Signals(-code).name}"
    return f"crashed with exit code {code}"
