"""The one way from a request for several axes to its answer."""

import io
from collections.abc import Callable
from functools import partial
from typing import IO, Any

import orjson
from django.conf import settings

from analysis.robots.arm import build_arm
from analysis.robots.log_axes import logged_axes, select_logged
from analysis.robots.records import AxesRequest
from analysis.robots.results import AxesResult
from analysis.robots.robot_axes import Progress, no_progress, select_robot
from analysis.robots.serializers import AxesSerializer, validate_axes
from analysis.robots.size import AT_ONCE, IN_A_JOB
from analysis.robots.templates import template_urdf
from analysis.selection.service import current_catalog
from rvselect.errors import InputError
from rvselect.mechanics.selection import Catalog

EXAMPLE_URDF = settings.FIXTURES_DIR / "robots" / "six-axis.urdf"
EXAMPLES = ("whole-range", "pick-and-place")
"""The requests for `EXAMPLE_URDF`. The first is the default."""


def select_axes(
    data: Any, file: IO[bytes] | None = None, urdf: IO[bytes] | None = None, *, at_once: bool = True
) -> AxesResult:
    """Selects for every axis of a log, or of a robot from a URDF or a template.

    Raises `ValidationError` or `InputError` for a request that cannot be answered. With `at_once`, a robot that should
    be a job raises `TooLargeError`, whose details have `job_kind`.
    """
    return prepare_axes(data, file, urdf, at_once)(current_catalog(), no_progress)


def prepare_axes(
    data: Any, file: IO[bytes] | None, urdf: IO[bytes] | None, at_once: bool
) -> Callable[[Catalog, Progress], AxesResult]:
    """Reads and checks the request and its files, and returns the rest of the work."""
    if urdf is not None or has_template(data):
        request, urdf = robot_request(data, urdf)
        return partial(select_robot, build_arm(request, urdf, file, AT_ONCE if at_once else IN_A_JOB))
    request = validate_axes(data, is_robot=False)
    if file is None:
        missing = "urdf" if "robot" in request else "file"
        raise InputError("Send a robot as the part 'urdf', a log as the part 'file', or both.", missing)
    return partial(select_logged, request, logged_axes(request, file))


def has_template(data: Any) -> bool:
    """Returns whether a request, which need not be valid, describes its robot by a template."""
    return isinstance(data, dict) and isinstance(data.get("robot"), dict) and "template" in data["robot"]


def robot_request(
    data: Any, urdf: IO[bytes] | None, kind: type[AxesSerializer] = AxesSerializer
) -> tuple[AxesRequest, IO[bytes]]:
    """Returns a robot's validated request, and its URDF: the one that was sent, or the one that its template makes."""
    request = validate_axes(data, is_robot=True, kind=kind)
    template = request.get("robot", {}).get("template")
    if template is not None:
        if urdf is not None:
            raise InputError("The robot is given twice: here and as a URDF.", "robot.template")
        return request, io.BytesIO(template_urdf(template))
    if urdf is None:
        raise InputError("Send a robot as the part 'urdf', or give `robot.template`.", "urdf")
    return request, urdf


def example_request(name: str = EXAMPLES[0]) -> dict[str, Any]:
    """Returns one of the `EXAMPLES`."""
    return orjson.loads(EXAMPLE_URDF.with_name(f"{name}.json").read_bytes())
