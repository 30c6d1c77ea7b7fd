"""The web server: granian's main process, and the web processes under it."""

import ctypes
import gc
import logging
import multiprocessing
import os
import sys
import tempfile
import threading
import time
from contextlib import suppress
from typing import Any

from django.conf import settings
from django.db import connections

QUIET_S = 2
BUSY_S = 0.5
FINISH_REQUESTS_S = 3
logger = logging.getLogger(__name__)


def serve(address: str, port: int, stop: threading.Event) -> None:
    """Runs granian and its web processes until `stop` is set."""
    from granian import Granian
    from granian.constants import Interfaces
    from granian.log import LogLevels

    # Python finds its temporary folder by writing to it. Asked first on a full disk, it would take the current folder.
    with suppress(FileNotFoundError):
        tempfile.gettempdir()
    # Code that cannot be loaded ends this process, where granian would start web processes for ever. Where those are
    # forked, they also share what is loaded here.
    _application()
    server = Granian(
        "rvselect.wsgi:application",
        address=address,
        port=port,
        interface=Interfaces.WSGI,
        # On Windows, granian's processes cannot share a port.
        workers=1 if sys.platform == "win32" else settings.WEB_PROCESSES,
        blocking_threads=settings.WEB_THREADS,
        websockets=False,
        respawn_failed_workers=True,
        workers_kill_timeout=FINISH_REQUESTS_S,
        log_level=LogLevels.error,
        log_dictconfig={"handlers": {}, "loggers": {"_granian": {"propagate": True}}},
    )

    def stop_when_asked() -> None:
        stop.wait()
        server.signal_handler_interrupt()

    threading.Thread(target=stop_when_asked, daemon=True).start()
    server.serve(target_loader=load_application, wrap_loader=False)


def load_application() -> Any:
    """Returns the application for one web process.

    The process is made to end with granian's main process, so that it cannot keep the port.
    """

    def end_with_parent() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    threading.Thread(target=end_with_parent, daemon=True).start()

    application = _application()
    # What is loaded by now lives as long as the process. Searching it for garbage would stall requests.
    gc.freeze()
    gc.set_threshold(5000)  # A plot or a long form makes many objects, and little garbage.
    threading.Thread(target=_give_memory_back, daemon=True).start()
    return application


def _give_memory_back() -> None:
    """Returns free memory to the system whenever a busy spell has ended.

    Left alone, glibc keeps most of what the largest requests took.
    """
    trim = getattr(ctypes.CDLL(None), "malloc_trim", None) if sys.platform == "linux" else None
    tidied_at = time.process_time()
    while True:
        before = time.process_time()
        time.sleep(QUIET_S)
        now = time.process_time()
        was_busy = now - tidied_at > BUSY_S
        is_quiet = now - before < 0.05 * QUIET_S
        if was_busy and is_quiet:
            gc.collect()
            if trim:
                trim(0)
            tidied_at = time.process_time()


def _application() -> Any:
    """Imports the application and its views, and warms them up."""
    from django.urls import get_resolver

    from analysis.serving.warm_up import warm_up
    from rvselect.wsgi import application

    get_resolver().url_patterns  # noqa: B018 - imports the views now, and not during the first request
    if settings.WARM_UP:
        try:
            warm_up(application)
        except Exception:
            logger.exception("The warm-up failed, so the first results may be slow.")
        connections.close_all()  # A connection must not cross a fork.
    return application
