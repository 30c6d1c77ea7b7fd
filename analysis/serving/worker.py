"""A worker: Celery's consumer and one job at a time in the main thread, and a heartbeat beside it.

The job has the process to itself, so a job that hangs is stopped by ending the process, on any operating system.
"""

import logging
import os
import signal
import threading
import time
from typing import NoReturn

from django.conf import settings

from analysis.jobs import hosting, registry
from analysis.jobs.runner import Runner
from analysis.serving import PULSE_S, REPLACE_ME, presence

logger = logging.getLogger("rvselect.jobs")


def work(name: str, stop: threading.Event) -> NoReturn:
    """Takes jobs from the queue until the process is stopped or must be replaced."""
    signal.signal(signal.SIGTERM, lambda number, frame: stop.set())
    if settings.WARM_UP:
        registry.import_kinds()
    runner = Runner(name)
    Runner.of_process = runner
    consuming = threading.Event()
    threading.Thread(target=_keep_beating, args=(name, runner, consuming, stop), daemon=True).start()

    from analysis.jobs.celery_app import app

    # The reaper reports a lost broker in one line; Celery would add pages of advice.
    for library in ("celery.worker.consumer", "kombu"):
        logging.getLogger(library).setLevel(logging.CRITICAL + 1)
    app.WorkController(
        hostname=name,
        queues=[hosting.wait_for_queue()],
        ready_callback=lambda consumer: consuming.set(),
        pool_cls="solo",
        concurrency=1,
        use_eventloop=False,
        without_gossip=True,
        without_heartbeat=True,
        without_mingle=True,
    ).start()
    os._exit(REPLACE_ME)


def _keep_beating(name: str, runner: Runner, consuming: threading.Event, stop: threading.Event) -> None:
    """Renews the leases and the worker's presence, and ends the process when it must stop."""
    renew_at = 0.0
    try:
        while not stop.wait(PULSE_S):
            if not runner.beat():
                os._exit(REPLACE_ME)
            if consuming.is_set() and time.monotonic() > renew_at:
                presence.renew(name)
                renew_at = time.monotonic() + settings.JOB_LEASE_S / 3
        runner.stop()
        os._exit(0)
    except Exception:
        logger.exception("The heartbeat failed.")
        os._exit(1)
