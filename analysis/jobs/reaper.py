"""Mends what faults leave behind. It runs outside the queue, beside every worker; any number may run at once."""

import logging
import math
import threading
import time

from django.conf import settings
from django.db import Error as DatabaseError
from django.db import connection
from django.db.models import F, Q, Subquery
from django.db.models.functions import Now

from analysis.jobs import broker, states
from analysis.models import Chunk, Job
from rvselect.database import reconnect_after
from rvselect.disk import is_full

ROUND_S = 1
# With no job open there is nothing to mend. A whole round now and then still finds a Redis that has gone.
IDLE_ROUND_S = 2
IDLE_CHECK_S = 30
logger = logging.getLogger("rvselect.jobs")


def reap() -> None:
    """Fails overdue jobs, frees those whose lease has run out, and deletes the chunks of attempts that are over."""
    states.recover(Q(lease__lt=Now()), "stopped answering")
    stale = Chunk.objects.exclude(job__status=Job.Status.RUNNING, job__attempt=F("job_attempt"))
    if stale.exists():
        stale.delete()


def resend() -> None:
    """Sends the messages that are missing from the broker, and none that are only waiting their turn.

    A message is known to be lost once the queue is empty, or a job that was sent later has started.
    """
    queue = broker.queue_name()
    empty = broker.waiting(queue) == 0
    lost = Q(sent__lt=states.from_now(-settings.JOB_RESEND_S))
    if not empty:
        overtaker = Job.objects.filter(started__isnull=False, sent__isnull=False).order_by("-sent").values("sent")[:1]
        lost &= Q(sent__lt=Subquery(overtaker))
    missing = Job.objects.filter(lost | Q(sent=None), status=Job.Status.QUEUED)
    for job_id in list(missing.order_by("pk").values_list("pk", flat=True)):
        if missing.filter(pk=job_id).update(sent=Now()):
            broker.send(broker.RUN, job_id, queue)
    if empty:
        free = Chunk.objects.filter(done=False, lease=None, job__status=Job.Status.RUNNING)
        for job_id in set(free.values_list("job", flat=True)):
            broker.send(broker.HELP, job_id, queue)
    broker.purge_delivered()


def keep_reaping(stop: threading.Event) -> None:
    """Reaps and resends until told to stop.

    It logs once when the disk, the database or the broker goes away, and once when it is back.
    """
    absent = ""
    busy = False
    due = 0 if settings.BROKER_URL else math.inf
    while not stop.is_set():
        try:
            was_busy = busy
            busy = Job.objects.filter(status__in=Job.OPEN).exists()
            if busy or was_busy or absent or time.monotonic() > due:
                due = max(due, time.monotonic() + IDLE_CHECK_S)
                reap()
                resend()
        except (broker.BrokerError, DatabaseError) as error:
            reconnect_after(error)
            part = _missing_part(error)
            if part != absent:
                logger.warning("Jobs are waiting for the %s: %s.", part, str(error).partition("\n")[0].rstrip("."))
            absent = part
        except Exception:
            logger.exception("The reaper failed, and will try again.")
        else:
            if absent:
                logger.info("The %s is back.", absent)
            absent = ""
        stop.wait(ROUND_S if busy or absent else IDLE_ROUND_S)
    connection.close()


def _missing_part(error: Exception) -> str:
    """Returns what an error shows to be out of order: the disk, the broker or the database."""
    if is_full(error):
        return "disk"
    return "broker" if isinstance(error, broker.BrokerError) else "database"
