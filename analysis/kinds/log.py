"""Parses a large stored log, so that the pages find its columns ready.

The pages start this kind themselves. Unlike any other it reads a file as it runs, and what it makes is the folder of
parsed columns beside that file. Faults of the file are not reported here: the page reads it next, and shows them.
"""

from contextlib import suppress
from pathlib import Path

from django.conf import settings

from analysis.jobs.kind import Context, Data, JobKind, Submission
from analysis.parsed_logs import stored_path
from analysis.reports.document import Document, Note
from analysis.selection import log_files
from analysis.selection.logs import ONE_AXIS, InspectionSerializer, inspect_file, read_log
from rvselect.errors import InputError


def resolve(data: Data, submission: Submission) -> Data:
    """Returns the upload's name, and any `trace` to read it with. Only a file that is already stored is taken."""
    path = stored_path(submission.file)
    if path is None:
        raise InputError("The pages start this kind of job for an upload. It cannot be submitted.", "kind")
    return {"upload": str(path.relative_to(Path(settings.MEDIA_ROOT).absolute())), "trace": data.get("trace")}


def run(resolved: Data, context: Context) -> Data:
    """Parses the whole of a bag or an array file, and with a `trace`, the chosen columns of a text or a sheet."""
    path = Path(settings.MEDIA_ROOT, resolved["upload"]).absolute()
    trace = resolved["trace"]
    context.progress(0, "Reading the file")
    # The upload may have expired meanwhile.
    with (
        suppress(InputError, FileNotFoundError),
        log_files.open_with_progress(path, lambda share: context.progress(0.95 * share)) as file,
    ):
        found = inspect_file({"trace": trace or {}}, file)
        if found["columns"] and log_files.is_parsed_whole(found):
            log_files.mark_parsed(path, log_files.EVERY_READING)
        elif trace is not None and found["questions"]:
            log_files.mark_parsed(path, log_files.reading_key(ONE_AXIS, trace))
        elif trace is not None:
            read_log(file, trace)
    if trace is None and path.exists():
        log_files.mark_parsed(path, log_files.OPENING)
    return {}


def document(resolved: Data, result: Data) -> Document:
    """Returns a document that says only that it ended, as this kind has no result of its own."""
    return Document("Reading a log", Note("The log has been read."), [])


KIND = JobKind(
    name="log",
    title="Reading a log",
    summary="Parse a large upload once.",
    serializer=InspectionSerializer,
    resolve=resolve,
    run=run,
    document=document,
    file_help="A stored log.",
)
