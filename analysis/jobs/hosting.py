"""What the serving processes and the readiness check ask of the job runner."""

import time
from contextlib import suppress
from typing import TypedDict

from django.db import Error as DatabaseError
from django.db.models import Count, Min, Q
from django.db.models.functions import Now

from analysis.jobs import broker, states
from analysis.models import Job
from rvselect.database import reconnect_after


class Backlog(TypedDict):
    """The jobs that are not finished."""

    depth: int
    running: int
    oldest_age_s: float | None
    """Since the oldest queued job was submitted."""


def wait_for_queue() -> str:
    """Returns the name of the queue to consume, once the database and the broker answer."""
    while True:
        try:
            queue = broker.queue_name()
            broker.waiting(queue)
        except (broker.BrokerError, DatabaseError) as error:
            reconnect_after(error)
            time.sleep(1)
        else:
            return queue


def release(worker: str, cause: str | None) -> None:
    """Frees the work of a worker that has ended.

    `cause` says how it died, unless it was meant to end. Should this fail, the lease runs out a little later.
    """
    with suppress(DatabaseError):
        if cause:
            states.recover(Q(worker=worker), cause)
        else:
            states.hand_back(worker)


def broker_answers() -> bool:
    """Returns whether the broker can be reached."""
    try:
        broker.waiting(broker.queue_name())
    except broker.BrokerError:
        return False
    return True


def backlog() -> Backlog:
    """Counts the queued and running jobs."""
    queued = Q(status=Job.Status.QUEUED)
    found = Job.objects.filter(status__in=Job.OPEN).aggregate(
        depth=Count("pk", filter=queued), running=Count("pk", filter=~queued), age=Now() - Min("created", filter=queued)
    )
    age = None if found["age"] is None else round(found["age"].total_seconds(), 1)
    return {"depth": found["depth"], "running": found["running"], "oldest_age_s": age}
