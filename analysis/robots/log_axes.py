"""Selects for every axis of a log, from one reading of it."""

from typing import IO

from analysis.robots.axis import blaming_axis, filter_findings
from analysis.robots.records import AxesRequest
from analysis.robots.results import AxesResult, AxisResult
from analysis.robots.robot_axes import Progress
from analysis.robots.serializers import FITTING_FIELDS, MOST_AXES, axis_fields
from analysis.robots.size import check_listing
from analysis.selection.logs import LogAxis, read_axes
from analysis.selection.service import select_cycle
from rvselect.errors import InputError, TooLargeError, nearest
from rvselect.mechanics.records import to_data
from rvselect.mechanics.selection import Catalog, Cycle
from rvselect.wording.robot import NO_DUTY, notices

_NO_DUTY = Cycle.from_segments([1], [0], [0])
"""Stands in for the cycle of an axis that could not be read."""


def logged_axes(request: AxesRequest, file: IO[bytes]) -> list[LogAxis]:
    """Reads every axis of a log. Refuses what only a robot has, and fields for an axis that the log lacks."""
    _refuse_robot_fields(request)
    own = request.get("axes", {})
    traces = {name: fields["trace"] for name, fields in own.items() if fields.get("trace")}
    axes = read_axes(file, request.get("trace", {}), per_axis=traces)
    if len(axes) > MOST_AXES:
        raise TooLargeError(f"The log has {len(axes)} axes, and at most {MOST_AXES} are taken together.", "file")
    names = [axis.name for axis in axes]
    for name in own:
        if name not in names:
            message = f"The log has no axis of this name. The nearest is '{nearest(name, names)}'."
            raise InputError(message, f"axes.{name[:200]}", candidates=names)
    check_listing([axis_fields(request, name).get("limit", 100) for name in names])
    return axes


def _refuse_robot_fields(request: AxesRequest) -> None:
    paths = ["robot"] if "robot" in request else []
    for name, fields in request.get("axes", {}).items():
        paths += [f"axes.{name}.{field}" for field in FITTING_FIELDS if fields.get(field) is not None]
    if paths:
        raise InputError("This describes a robot, and no URDF was sent.", paths[0])


def select_logged(request: AxesRequest, axes: list[LogAxis], catalog: Catalog, progress: Progress) -> AxesResult:
    """Selects for each axis of a log. A finding that every axis has is also said of the whole."""
    results = []
    for done, axis in enumerate(axes):
        progress(done / len(axes), f"Selecting for {axis.name}"[:200])
        results.append(_select_axis(request, axis, catalog))
    shared = [notice for notice in axes[0].notices if len(axes) > 1 and all(notice in axis.notices for axis in axes)]
    return AxesResult(request, results, shared)


def _select_axis(request: AxesRequest, axis: LogAxis, catalog: Catalog) -> AxisResult:
    """Selects for one axis. For one with no motion, only the reader's reason is said, and the torque that it holds."""
    said = [*axis.notices, *notices(filter_findings(request, axis.name))]
    fields = axis_fields(request, axis.name)
    with blaming_axis(request, axis.name, "file"):
        selection = select_cycle(fields, axis.cycle or _NO_DUTY, said, trace=axis.trace, catalog=catalog)
    answer = selection.answer
    if not axis.moves:
        answer["summary"] = NO_DUTY
        answer["findings"] = to_data(said)
        answer["warnings"] = [notice.message for notice in said]
    if axis.cycle is None:
        answer["duty"]["cycle_s"] = 0.0
    return AxisResult(axis.name, selection)
