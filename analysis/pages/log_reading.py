"""Has a large log read in a job, while the page that needs it shows the progress."""

from collections.abc import Mapping
from typing import IO

from django.contrib.auth.models import User
from django.http import HttpRequest
from rest_framework.exceptions import ValidationError

from analysis.jobs import services
from analysis.models import Job
from analysis.parsed_logs import stored_path
from analysis.selection.log_files import is_large, is_parsed, reading_key
from analysis.selection.logs import ONE_AXIS, InspectionSerializer
from rvselect.errors import InputError

KIND = "log"


def pending_reading(request: HttpRequest, file: IO[bytes], trace: Mapping[str, object]) -> Job | None:
    """Returns the job that is reading a stored file with this `trace`, and starts it if the file needs one.

    None means that the page can read the file itself: it is small or parsed, its job has ended, or the user will not
    wait for a worker. A visitor who is not signed in has no jobs.
    """
    path = stored_path(file)
    if path is None or not is_large(file) or not isinstance(request.user, User):
        return None
    try:
        key = reading_key(ONE_AXIS, InspectionSerializer().run_validation({"trace": trace})["trace"])
    except (InputError, ValidationError):
        return None  # the page finds the same fault, and shows it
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
        return services.submit(request.user, KIND, {"trace": dict(trace)}, file, name)
    except services.TooManyJobsError:
        return None
