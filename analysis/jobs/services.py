"""Starts and cancels jobs. The API, the pages and the admin all come through here."""

from collections.abc import Mapping
from typing import IO

from django.conf import settings
from django.contrib.auth.models import User
from django.db import transaction
from django.db.models.functions import Now

from analysis import access
from analysis.jobs import broker, states
from analysis.jobs.inputs import resolve_input
from analysis.jobs.kind import Submission
from analysis.jobs.registry import get_kind
from analysis.models import Job, Project, Visitor
from rvselect.errors import InputError


class TooManyJobsError(InputError):
    """The user already has `MAX_OPEN_JOBS` jobs queued or running."""


def submit(
    user: User,
    kind: str,
    data: object,
    file: IO[bytes] | None = None,
    name: str = "",
    project: Project | None = None,
    urdf: IO[bytes] | None = None,
) -> Job:
    """Validates a job's input and queues it. An unsaved `project` is created with it.

    Raises `InputError` or DRF's `ValidationError`, with paths that start inside `data`.
    """
    job_kind = get_kind(kind)
    _check_room(user)
    resolved = resolve_input(job_kind, data, Submission(user, file, urdf))
    job = Job(owner=user, kind=kind, input=data, resolved=resolved, name=name)
    with access.writing():
        job.project = access.claim_project(user, project)
        return _queue(job)


def run_again(job: Job, user: User | None = None, resolved: Mapping[str, object] | None = None) -> Job:
    """Queues a job's next revision, which supersedes it once it has succeeded.

    It runs on the same materials, profile and sheet, unless `resolved` is given. By default it is the owner's.
    """
    user = user or job.owner
    again = Job(owner=user, kind=job.kind, input=job.input, resolved=resolved or job.resolved)
    with access.writing():
        current = access.editable(job, user)
        again.name = current.name
        again.project_id = current.project_id
        again.lineage = current.lineage
        again.keeper_id = current.keeper_or_owner_id
        again.revision = again.last_revision = current.last_revision + 1
        Job.objects.filter(lineage=current.lineage).update(last_revision=again.revision)
        return _queue(again)


def cancel(job: Job, user: Visitor | None = None) -> bool:
    """Cancels a job at once, and refreshes `job`. Returns False if it had already ended.

    Its workers notice within seconds. With no `user`, the caller has its own right to do so, as the admin has.
    """
    with access.writing():
        if user is not None:
            access.editable(job, user)
        cancelled = states.end(Job.objects.filter(pk=job.pk), Job.Status.CANCELLED, "Cancelled.")
        job.refresh_from_db()
    return cancelled


def _queue(job: Job) -> Job:
    """Saves a new job, and sends its message once that is committed."""
    _check_room(job.owner)
    job.sent = Now()
    job.save()
    job.refresh_from_db(fields=["sent"])
    transaction.on_commit(lambda: broker.send_soon(broker.RUN, job.pk), robust=True)
    return job


def _check_room(user: User) -> None:
    if Job.objects.filter(owner=user, status__in=Job.OPEN).count() >= settings.MAX_OPEN_JOBS:
        raise TooManyJobsError(
            f"You already have {settings.MAX_OPEN_JOBS} jobs queued or running. Wait for one to end, or cancel one."
        )
