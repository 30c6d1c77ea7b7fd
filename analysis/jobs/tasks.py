"""The two Celery tasks."""

from django.db import close_old_connections

from analysis.jobs import broker
from analysis.jobs.celery_app import app
from analysis.jobs.runner import Runner


@app.task(name=broker.RUN)
def run(job_id: int) -> None:
    """Runs a queued job in this worker."""
    close_old_connections()
    Runner.of_process.run(job_id)


@app.task(name=broker.HELP)
def help_with(job_id: int) -> None:
    """Runs free chunks of a job that another worker leads."""
    close_old_connections()
    Runner.of_process.help_with(job_id)
