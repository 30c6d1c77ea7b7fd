"""Every change of a job's state. Each is one conditional UPDATE, so of two racing processes exactly one wins.

Leases and deadlines use the database's clock, since the clocks of workers differ.
"""

import logging
import uuid
from datetime import timedelta
from typing import Any

from django.conf import settings
from django.db.models import Expression, F, Q, QuerySet, TextField, Value
from django.db.models.functions import Concat, Now
from django.utils import timezone

from analysis import access
from analysis.models import Chunk, Job
from rvselect import __version__

MOST_ATTEMPTS = 3
logger = logging.getLogger("rvselect.jobs")


def from_now(seconds: float) -> Expression:
    """Returns a time that many seconds ahead, by the database's clock."""
    return Now() + timedelta(seconds=seconds)


def running(job_id: int, attempt: int) -> QuerySet[Job]:
    """Returns the job's row, for as long as this attempt may write to it."""
    return Job.objects.filter(pk=job_id, attempt=attempt, status=Job.Status.RUNNING)


def claim(job_id: int, worker: str) -> Job | None:
    """Starts a queued job. Returns None if it is gone, over or taken, as when its message arrives twice."""
    queued = Job.objects.filter(pk=job_id, status=Job.Status.QUEUED)
    job = queued.first()
    if job is None:
        return None
    won = queued.filter(attempt=job.attempt).update(
        status=Job.Status.RUNNING,
        attempt=job.attempt + 1,
        worker=worker,
        started=Now(),
        lease=from_now(settings.JOB_LEASE_S),
        deadline=from_now(settings.JOB_DEADLINE_S),
        log=_logged(f"Started on {worker}."),
    )
    job.attempt += 1
    return job if won else None


def end(job: QuerySet[Job], status: Job.Status, note: str, **fields: Any) -> bool:
    """Ends a job if it is still open, and returns whether it was."""
    return bool(
        job.filter(status__in=Job.OPEN).update(
            status=status, finished=Now(), lease=None, message="", log=_logged(note), **fields
        )
    )


def succeed(job_id: int, attempt: int, result: Any) -> bool:
    """Stores a job's result in place of its earlier revisions. Returns False if this attempt may no longer write."""
    with access.writing():
        job = running(job_id, attempt)
        ended = end(job, Job.Status.SUCCEEDED, "Succeeded.", result=result, progress=1, version=__version__)
        if ended:
            _put_in_force(Job.objects.light().get(pk=job_id))
    return ended


def _put_in_force(job: Job) -> None:
    """Has a finished job supersede its earlier revisions.

    If its owner has lost the right to add to that work or project since submitting it, it becomes work of their own.
    """
    row = Job.objects.filter(pk=job.pk)
    if row.editable(job.owner).exists():
        job.supersede_earlier()
    else:
        row.update(project=None, keeper=None, lineage=uuid.uuid4(), revision=1, last_revision=1, superseded=False)


def fail(job_id: int, attempt: int, error: str) -> None:
    """Ends a job with an error, if this attempt may still write."""
    error = storable(error, 2000)
    if end(running(job_id, attempt), Job.Status.FAILED, f"Failed. {error}", error=error):
        logger.warning("Job %d failed. %s", job_id, error)


def fail_overdue() -> None:
    """Fails the jobs that were alive at their deadline. One whose worker was lost before it gets another attempt."""
    overdue = Job.objects.filter(status=Job.Status.RUNNING, deadline__lt=Now(), lease__gt=F("deadline"))
    for job_id, attempt, allowed in list(overdue.values_list("pk", "attempt", F("deadline") - F("started"))):
        seconds = round(allowed.total_seconds(), 1)
        fail(job_id, attempt, f"Stopped at its deadline, after {seconds:g} s. Try a smaller job.")


def recover(which: Q, cause: str) -> None:
    """Frees the jobs and chunks of lost workers, and fails any job that has now lost three attempts."""
    fail_overdue()
    jobs = Job.objects.filter(which, status=Job.Status.RUNNING)
    for job_id, attempt, lost in list(jobs.values_list("pk", "attempt", "lost_attempts")):
        if lost + 1 >= MOST_ATTEMPTS:
            fail(job_id, attempt, _gave_up(cause))
        elif _requeue(jobs.filter(pk=job_id, attempt=attempt), f"Its worker {cause}.", lost_attempts=lost + 1):
            logger.warning("Job %d is queued again: its worker %s.", job_id, cause)
    chunks = Chunk.objects.filter(which, lease__isnull=False)
    for chunk in list(chunks.defer("input", "result")):
        if chunk.lost_attempts + 1 >= MOST_ATTEMPTS:
            fail(chunk.job_id, chunk.job_attempt, _gave_up(cause))
        else:
            chunks.filter(pk=chunk.pk, attempt=chunk.attempt).update(lease=None, lost_attempts=chunk.lost_attempts + 1)


def hand_back(worker: str, why: str = "Its worker was shut down.") -> None:
    """Frees the work of a worker that must stop. That is not the job's fault, so it costs no attempt."""
    _requeue(Job.objects.filter(worker=worker, status=Job.Status.RUNNING), why)
    Chunk.objects.filter(worker=worker).update(lease=None)


def storable(text: str, length: int) -> str:
    """Cuts a text to length, and replaces NUL and unpaired surrogates, which databases refuse."""
    return text[:length].replace("\0", "").encode(errors="replace").decode()


def _requeue(job: QuerySet[Job], why: str, **fields: Any) -> int:
    """Puts a running job back in the queue, and returns how many rows that changed."""
    return job.update(
        status=Job.Status.QUEUED,
        progress=0,
        message=f"{why} Waiting to start again.",
        worker="",
        sent=None,
        started=None,
        lease=None,
        deadline=None,
        log=_logged(f"{why} Queued again."),
        **fields,
    )


def _gave_up(cause: str) -> str:
    return f"Gave up after {MOST_ATTEMPTS} attempts: each time the worker was lost. The last one {cause}."


def _logged(note: str) -> Concat:
    """Returns the job's log with one more line."""
    return Concat("log", Value(f"{timezone.localtime():%Y-%m-%d %H:%M:%S %Z}  {note}\n"), output_field=TextField())
