"""`rvselect robot URDF [REQUEST.json] [LOG]`: selects a reducer for every axis of a robot."""

import io
import json
from argparse import ArgumentParser, ArgumentTypeError
from collections.abc import Mapping
from contextlib import ExitStack
from dataclasses import dataclass, replace
from pathlib import Path
from typing import IO, Any

from django.conf import settings
from django.core.management.base import BaseCommand
from rest_framework.exceptions import ValidationError

from analysis.management.trace_options import add_trace_options, answer_with_flags, error_with_flags, with_trace_flags
from analysis.reports import text
from analysis.reports.command import add_report_options, write_file, write_reports
from analysis.reports.document import Document, Section
from analysis.robots import allowances
from analysis.robots.allowance_layout import limits_section, load_diagram_section
from analysis.robots.description import describe_urdf
from analysis.robots.document import axes_document
from analysis.robots.serializers import validate_axes
from analysis.robots.service import EXAMPLE_URDF, EXAMPLES, example_request, select_axes
from analysis.robots.templates import example_of_template, template_urdf
from analysis.selection.profiles import edited
from rvselect.api.parsers import load_json
from rvselect.api.uploads import as_object, log_files, one_file
from rvselect.database import prepare_database
from rvselect.errors import InputError, TooLargeError, name_fields
from rvselect.urdf.markup import MOST_BYTES
from rvselect.urdf.templates import TEMPLATES
from rvselect.urdf.xacro import expand_xacro, is_xacro

Options = Mapping[str, Any]
Json = dict[str, Any]

FLAGS = {"robot.mass_kg": "--mass", "required_life_h": "--life"}
"""The request's fields that have a flag of their own."""
NOT_FOR_POSITIONS = (
    *("axis", "motor_ratio", "motor_efficiency", "constant_speed_rpm", "joint_kind", "duration", "peak_speed"),
    *("position_kind", "repeats", "radial", "axial", "moment"),
)
"""The fields of `trace` that mean nothing for a log of a robot's positions."""
EPILOG = """Examples:
  rvselect robot --example
  rvselect robot arm.urdf --mass 250 --payload 20 --pdf arm.pdf
  rvselect robot --template scara > scara.json    # edit it, and then:
  rvselect robot scara.json --load-diagram --joint-limits joint_limits.yaml
  rvselect robot ur.urdf.xacro --xacro-arg ur_type:=ur10e --xacro-arg name:=ur --write-urdf ur10e.urdf"""


class Command(BaseCommand):
    help = "Select a reducer for every axis of a robot, from its URDF or its data sheet. No server is needed."
    requires_system_checks: list[str] = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.epilog = EPILOG
        parser.add_argument(
            "urdf",
            metavar="URDF",
            nargs="?",
            type=Path,
            help="This file describes the robot, as a URDF or as xacro. A request with a template needs none.",
        )
        parser.add_argument(
            "more",
            metavar="REQUEST.json | LOG",
            nargs="*",
            type=Path,
            help="A request gives the tool, payload, moves and conditions, and a log of positions can stand in for "
            "the moves. With neither moves nor a log, the robot is sized for its whole range.",
        )
        parser.add_argument("--life", metavar="HOURS", type=float, help="Require this life, in place of the request's.")
        parser.add_argument("--mass", metavar="KG", type=float, help="Estimate the links' masses from this total.")
        parser.add_argument(
            "--payload", metavar="KG", type=float, help="Carry this payload, in place of the request's."
        )
        parser.add_argument("--json", action="store_true", help="Print the answer as the API gives it.")
        parser.add_argument(
            "--inspect", action="store_true", help="Print the URDF's joints, masses and a test cycle, as JSON."
        )
        parser.add_argument(
            "--example",
            nargs="?",
            const="run",
            choices=["run", *EXAMPLES, "urdf", "request"],
            help="Run the example robot over its whole range, or with its pick-and-place cycle. Or print its URDF, "
            "or the request with that cycle, to start from.",
        )
        parser.add_argument("--template", choices=list(TEMPLATES), help="Print a request with this template, to edit.")

        allows = parser.add_argument_group("what the chosen units allow")
        allows.add_argument("--load-diagram", action="store_true", help="Add the largest payload at each distance.")
        allows.add_argument("--limits", action="store_true", help="Add the quickest ramps, and limits for a planner.")
        allows.add_argument("--joint-limits", metavar="FILE", type=Path, help="Write those limits as YAML for MoveIt.")

        files = parser.add_argument_group("xacro and templates")
        repeated: dict[str, Any] = {"action": "append", "default": [], "type": _assignment}
        files.add_argument("--xacro-arg", metavar="NAME:=VALUE", help="Set an argument of the xacro.", **repeated)
        files.add_argument("--package", metavar="NAME:=FOLDER", help="Find a ROS package in this folder.", **repeated)
        files.add_argument(
            "--write-urdf", metavar="FILE", type=Path, help="Write the URDF of the xacro or the template, and stop."
        )
        add_trace_options(parser, leave_out=NOT_FOR_POSITIONS)
        add_report_options(parser)

    def handle(self, *arguments: Any, **options: Any) -> None:
        try:
            with ExitStack() as files:
                self.stdout.write(_output(options, files), ending="")
        except (InputError, ValidationError) as error:
            raise InputError(name_fields(error_with_flags(error), FLAGS.get)) from None
        except OSError as error:
            if error.filename is None:
                raise
            raise InputError(f"Cannot read {error.filename}: {error.strerror}.") from None


def _assignment(argument: str) -> tuple[str, str]:
    """Splits `NAME:=VALUE`."""
    name, sign, value = argument.partition(":=")
    if not (name and sign):
        raise ArgumentTypeError(f"write it as NAME:=VALUE, not '{argument}'")
    return name, value


@dataclass(frozen=True)
class _Inputs:
    """What the command line gives. `name` is the robot's, for a report."""

    name: str
    request: Json
    urdf: bytes | None
    log: IO[bytes] | None

    def parts(self, request: Any) -> tuple[Any, IO[bytes] | None, IO[bytes] | None]:
        """Returns a request with the log and the URDF, ready to be read from the start."""
        if self.log:
            self.log.seek(0)
        return request, self.log, None if self.urdf is None else io.BytesIO(self.urdf)


def _output(options: Options, files: ExitStack) -> str:
    """Does what the options ask, and returns what is to be printed."""
    example = options["example"]
    if sum(map(bool, (options["urdf"], example, options["template"]))) != 1:
        raise InputError("Give a URDF, or try the example robot with: rvselect robot --example")
    if options["template"]:
        return _json(example_of_template(options["template"]))
    if example == "urdf":
        return EXAMPLE_URDF.read_text()
    if example == "request":
        return _json(example_request("pick-and-place"))
    inputs = _read_inputs(options, files)
    if options["write_urdf"]:
        write_file(options["write_urdf"], _urdf_of(inputs))
        return f"Wrote {options['write_urdf']}.\n"
    if options["inspect"]:
        return _json(describe_urdf(io.BytesIO(_urdf_of(inputs))))
    prepare_database()
    return _select(inputs, options)


def _read_inputs(options: Options, files: ExitStack) -> _Inputs:
    """Sorts the command's files into a request, a robot and a motion, and opens them."""
    example = options["example"]
    paths = [options["urdf"] or EXAMPLE_URDF, *options["more"]]
    requests = [path for path in paths if path.suffix.lower() == ".json"]
    if len(requests) > 1:
        raise InputError("Give one JSON request at most.")
    request: Json = {}
    if requests:
        request = _read_request(requests[0])
    elif example:
        request = dict(example_request() if example == "run" else example_request(example))
    others = [path for path in paths if path not in requests]
    has_template = isinstance(request.get("robot"), dict) and "template" in request["robot"]
    urdf_path = None if has_template and paths[0] in requests else next(iter(others), None)
    if urdf_path is None and not has_template:
        raise InputError("Give a URDF too, or put a template into the request. See: rvselect robot --template scara")
    logs = [files.enter_context(path.open("rb")) for path in log_files(others[1:] if urdf_path else others)]
    if not all(log.seekable() for log in logs):
        raise InputError("A LOG must be a regular file, not a pipe.")
    urdf = _read_urdf(urdf_path, options)
    return _Inputs((urdf_path or paths[0]).name, _with_flags(request, options), urdf, one_file(logs))


def _read_urdf(path: Path | None, options: Options) -> bytes | None:
    """Returns a URDF's bytes, and expands it first if it is xacro."""
    content = None
    if path:
        with path.open("rb") as file:
            content = file.read(MOST_BYTES + 1)
        if path.suffix.lower() == ".xacro" or is_xacro(content):
            packages = {name: Path(folder).expanduser() for name, folder in options["package"]}
            return expand_xacro(content, path, dict(options["xacro_arg"]), packages)
    if options["xacro_arg"] or options["package"]:
        raise InputError("--xacro-arg and --package are for xacro, and this robot is not given as xacro.")
    return content


def _read_request(path: Path) -> Json:
    most = settings.MAX_BODY_MB * 2**20
    with path.open("rb") as file:
        content = file.read(most + 1)
    if len(content) > most:
        raise TooLargeError(f"{path} is larger than {settings.MAX_BODY_MB} MB. Give a long motion as a log.")
    return as_object(load_json(content))


def _with_flags(request: Json, options: Options) -> Json:
    """Returns the request with the flags' values in place of its own."""
    request = with_trace_flags(request, options)
    if options["life"] is not None:
        request = edited(request, {"required_life_h": options["life"]})
    robot = request.get("robot", {})
    if not isinstance(robot, dict) or not isinstance(robot.get("payload", {}), dict):
        return request  # validation refuses it
    if options["mass"] is not None:
        robot = robot | {"mass_kg": options["mass"]}
    if options["payload"] is not None:
        robot = robot | {"payload": robot.get("payload", {}) | {"mass_kg": options["payload"]}}
    return request | {"robot": robot} if robot else request


def _urdf_of(inputs: _Inputs) -> bytes:
    if inputs.urdf is not None:
        return inputs.urdf
    return template_urdf(validate_axes(inputs.request, is_robot=True)["robot"]["template"])


def _select(inputs: _Inputs, options: Options) -> str:
    """Selects, writes the files that the options ask for, and returns what is to be printed."""
    result = select_axes(*inputs.parts(inputs.request), at_once=False)
    answer: Json = dict(result.answer)
    sections: list[Section] = []
    if options["load_diagram"] or options["limits"] or options["joint_limits"]:
        fixed = allowances.with_units_of(result.request, result.stored())
        if options["load_diagram"]:
            answer["load_diagram"] = allowances.load_diagram(*inputs.parts(fixed))
            sections.append(load_diagram_section(answer["load_diagram"]))
        if options["limits"]:
            answer["limits"] = allowances.robot_limits(*inputs.parts(fixed))
            sections.append(limits_section(answer["limits"]))
        if options["joint_limits"]:
            write_file(options["joint_limits"], allowances.joint_limits_yaml(*inputs.parts(fixed)).encode())
    log_name = Path(inputs.log.name).name if inputs.log else ""
    write_reports(
        options, lambda: _with_sections(axes_document(result.stored(), log_name=log_name), sections), inputs.name
    )
    if options["json"]:
        return _json(answer)
    return text.render(
        _with_sections(axes_document(answer_with_flags(result.stored()), details=False, log_name=log_name), sections)
    )


def _with_sections(document: Document, allowed: list[Section]) -> Document:
    """Returns a result's document, with what its units allow after the order list."""
    first = [section for section in document.sections if section.key in ("axes", "notes", "order")]
    rest = [section for section in document.sections if section not in first]
    return replace(document, sections=[*first, *allowed, *rest])


def _json(data: object) -> str:
    return json.dumps(data, indent=2, ensure_ascii=False) + "\n"
