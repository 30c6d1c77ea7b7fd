"""Runs a saved job again."""

from django.contrib.auth.models import User

from analysis import access
from analysis.jobs import services
from analysis.jobs.inputs import resolve_input
from analysis.jobs.kind import Submission
from analysis.jobs.registry import get_kind
from analysis.kinds.robot import unpacked
from analysis.models import Job


def run_again(job: Job, user: User) -> Job:
    """Queues a job's next revision. A robot's takes today's catalog, as every selection that is run again does."""
    if job.kind != "robot":
        return services.run_again(job, user)
    access.editable(job, user)
    files = Submission(user, unpacked(job.resolved["file"]), unpacked(job.resolved["urdf"]))
    return services.run_again(job, user, resolve_input(get_kind(job.kind), job.input, files))
