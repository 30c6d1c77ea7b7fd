"""`rvselect select FILE`: selects for a request, a table or a log, with no server."""

import json
import re
from argparse import ArgumentParser
from contextlib import ExitStack
from pathlib import Path, PurePath
from typing import IO, Any

from django.conf import settings
from django.core.management.base import BaseCommand
from rest_framework.exceptions import ValidationError

from analysis.management.trace_options import (
    Options,
    RawRequest,
    add_trace_options,
    answer_with_flags,
    error_with_flags,
    typed_number,
    with_trace_flags,
)
from analysis.models import Selection
from analysis.reports import text
from analysis.reports.command import add_report_options, write_reports
from analysis.reports.document import Document, Note
from analysis.selection.document import stored_document, terminal_document
from analysis.selection.headroom import find_headroom
from analysis.selection.logs import inspect_file
from analysis.selection.profiles import edited, listing, stored_fields
from analysis.selection.records import HeadroomData
from analysis.selection.service import Result, example_request, run_selection
from analysis.selection.trace_serializer import ROBOT_FIELDS
from rvselect.api.parsers import load_json
from rvselect.api.uploads import as_object, log_files, one_file
from rvselect.database import prepare_database
from rvselect.errors import InputError, TooLargeError

EXAMPLES = """Example:
  rvselect select log.csv --life 20000
  rvselect select joint_states.bag --axis shoulder --start-s 44 --end-s 56
  rvselect select joint_states.bag --all-axes --pdf axes.pdf
  rvselect select motion-study.csv --constant-speed-rpm 30
  rvselect select time.txt velocity.txt torque.txt --time-unit s --speed-unit rad/s --torque-unit Nm"""


class Command(BaseCommand):
    help = "Select a reducer for a JSON request, or a table of segments or samples. No server is needed."
    requires_system_checks: list[str] = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        examples = sorted(path.stem for path in (settings.FIXTURES_DIR / "examples").glob("*.json"))
        parser.epilog = EXAMPLES
        add = parser.add_argument
        add(
            "file", metavar="FILE", nargs="*", type=Path, help="A JSON request, a table, a bag, or one file per signal."
        )
        add("--life", metavar="HOURS", help="The required life. It is 6000 unless the request gives one.")
        add("--all-axes", action="store_true", help="Select for every axis of the log at once.")
        add("--json", action="store_true", help="Print the API's answer.")
        add("--request", metavar="JSON_FILE", type=Path, help="The rest of the request, for a table.")
        add("--inspect", action="store_true", help="Print a table's columns and proposed mapping.")
        add("--example", choices=examples, help="Print an example request to start from.")
        add("--model", metavar="UNIT", help="Write the PDF or workbook for this unit, not the recommended one.")
        add_report_options(parser)
        add_trace_options(parser, leave_out=ROBOT_FIELDS)

    def handle(self, *arguments: Any, **options: Any) -> None:
        try:
            self.stdout.write(_output(options), ending="")
        except (InputError, ValidationError) as error:
            raise InputError(error_with_flags(error)) from None
        except OSError as error:
            if error.filename is None:
                raise
            raise InputError(f"Cannot read {error.filename}: {error.strerror}.") from None


def _output(options: Options) -> str:
    """Does what the options ask, and returns the text to print."""
    if options["example"]:
        return _json(example_request(options["example"]))
    paths = _paths(options["file"])
    if options["model"] and (options["all_axes"] or not (options["pdf"] or options["xlsx"])):
        message = "--model names the unit of one axis's report. Give it with --pdf or --xlsx, and no --all-axes."
        raise InputError(message)
    with ExitStack() as stack:
        files = [stack.enter_context(path.open("rb")) for path in paths]
        if not all(file.seekable() for file in files):
            raise InputError("FILE must be a regular file, not a pipe.")
        if any(map(_is_json, files)):
            if len(files) > 1:
                raise InputError("Give the JSON request with --request, and only the log as FILE.")
            if options["request"] or options["inspect"] or options["all_axes"]:
                raise InputError("--request, --inspect and --all-axes go with a table, and FILE is a JSON request.")
            return _select_one(_request(paths[0], options), None, paths[0].stem, options)
        request = _request(options["request"], options)
        log = stack.enter_context(one_file(files))
        if options["inspect"]:
            return _json(inspect_file({"trace": request.get("trace", {})}, log))
        if options["all_axes"]:
            return _select_all(request, log, paths[0].stem, options)
        return _select_one(request, log, paths[0].stem, options)


def _select_one(request: RawRequest, log: IO[bytes] | None, name: str, options: Options) -> str:
    prepare_database()
    result = run_selection(request, log)
    write_reports(options, lambda: _report(result, log, options["model"]), name)
    if options["json"]:
        return _json(result.answer)
    return text.render(terminal_document(answer_with_flags(result.answer)))


def _select_all(request: RawRequest, log: IO[bytes], name: str, options: Options) -> str:
    from analysis.robots.document import axes_document
    from analysis.robots.service import select_axes

    prepare_database()
    result = select_axes(request, log, at_once=False)
    write_reports(options, lambda: axes_document(result.stored(), log_name=PurePath(log.name).name), name)
    if options["json"]:
        return _json(result.answer)
    return text.render(axes_document(answer_with_flags(result.stored()), details=False))


def _report(result: Result, log: IO[bytes] | None, model: str | None) -> Document:
    """Returns the report for the recommended unit, or for `model`, which is rated first if the result lacks it."""
    selection = Selection(**stored_fields(result, PurePath(log.name).name if log else ""))
    if not model:
        return stored_document(selection, headroom=_headroom(result, log, result.answer["recommended"]))
    if model.casefold() not in map(str.casefold, result.ratings):
        try:
            alone = run_selection({**result.request, "filters": {"models": [model]}, "offset": 0}, log)
        except InputError as error:
            raise InputError(error.message, "--model") from None
        selection.answer["candidates"] = [*result.answer["candidates"], *alone.answer["candidates"]]
        selection.ratings = result.ratings | alone.ratings
    selection, model = listing(selection, model)
    return stored_document(selection, model, _headroom(result, log, model))


def _headroom(result: Result, log: IO[bytes] | None, model: str | None) -> HeadroomData | Note | None:
    """Returns the reported unit's headroom, or a note on why it has none."""
    if model is None:
        return None
    try:
        return find_headroom({**result.request, "model": model}, log)
    except InputError as error:
        return Note(error.message)


def _paths(given: list[Path]) -> list[Path]:
    """Returns the files that are meant. A folder, as ROS 2 records one, stands for the files in it."""
    if not given:
        raise InputError("Give a FILE. To make one: rvselect select --example indexing > indexing.json")
    return log_files(given)


def _is_json(file: IO[bytes]) -> bool:
    """Returns whether a file starts as JSON does, in any Unicode encoding. No table starts with such brackets."""
    head = file.read(4096).replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n")
    file.seek(0)
    return head.startswith(b"{") or bool(re.match(rb"\[\s*[\[\]{]", head))


def _request(path: Path | None, options: Options) -> RawRequest:
    """Returns the request in a JSON file, or an empty one, with what the options add."""
    request: RawRequest = {}
    if path:
        if path.stat().st_size > settings.MAX_BODY_MB * 2**20:
            raise TooLargeError(f"{path} is larger than {settings.MAX_BODY_MB} MB. Give a long cycle as a table.")
        request = as_object(load_json(path.read_bytes()))
    request = with_trace_flags(request, options)
    if options["life"] is not None:
        request = edited(request, {"required_life_h": typed_number(options["life"], "--life")})
    return request


def _json(data: object) -> str:
    return json.dumps(data, indent=2, ensure_ascii=False) + "\n"
