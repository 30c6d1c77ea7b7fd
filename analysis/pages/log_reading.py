"""Has a large log read in a job, while the page that needs it shows the progress."""

from collections.abc import Mapping
from typing import IO

from django.contrib.auth.models import User
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from rest_framework.exceptions import ValidationError

from analysis.jobs import services
from analysis.models import Job, Upload
from analysis.models.files import open_stored
from analysis.parsed_logs import stored_path
from analysis.selection.log_files import OPENING, is_large, is_parsed, reading_key
from analysis.selection.logs import ONE_AXIS, InspectionSerializer
from rvselect.errors import InputError

KIND = "log"


def pending_reading(request: HttpRequest, file: IO[bytes], trace: Mapping[str, object]) -> Job | None:
    """Returns the job that is reading a stored file with this `trace`, and starts it if the file needs one.

    None means that the page can read the file itself: it is small or parsed, its job has ended, or the user will not
    wait for a worker. A visitor who is not signed in has no jobs.
    """
    try:
        valid = InspectionSerializer().run_validation({"trace": trace})["trace"]
    except (InputError, ValidationError):
        return None  # the page finds the same fault, and shows it
    return _pending(request, file, reading_key(ONE_AXIS, valid), {"trace": dict(trace)})


def pending_opening(request: HttpRequest, upload: Upload | None) -> Job | None:
    """Returns the job that is opening an upload for a page that has no one axis, and starts it if there is need.

    Opening parses the whole of a bag or an array file, and only the top of a text.
    """
    if upload is None:
        return None
    try:
        with open_stored(upload.file.name) as file:
            return _pending(request, file, OPENING, {})
    except InputError:
        return None  # the file is lost, as the selection will say


def opening_progress(request: HttpRequest, upload: Upload | None) -> HttpResponse:
    """Answers the script of a page that waits for an upload to be opened."""
    return render(request, "logs/opening.html", {"reading": pending_opening(request, upload)})


def _pending(request: HttpRequest, file: IO[bytes], key: str, job_input: dict[str, object]) -> Job | None:
    """Returns the open job for one reading of a file. It starts a missing job, and deletes one that has ended."""
    path = stored_path(file)
    if path is None or not is_large(file) or not isinstance(request.user, User):
        return None
    name = f"{path.name} {key}"
    readings = Job.objects.filter(owner=request.user, kind=KIND)
    job = readings.filter(name=name).first()
    will_not_wait = request.POST.get("look") == "now"
    if job and job.is_open and not will_not_wait:
        return job
    if job:
        job.delete()
    if job or will_not_wait or is_parsed(path, key):
        return None
    readings.exclude(status__in=Job.OPEN).delete()
    try:
        return services.submit(request.user, KIND, job_input, file, name)
    except services.TooManyJobsError:
        return None
