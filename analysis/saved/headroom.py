"""Works out how much more a unit of a result can carry, for its page and for its reports."""

from analysis.models import AxesDraft, AxisSet, Draft, Job, SavedResult, Selection
from analysis.robots.headroom import robot_headroom
from analysis.robots.serializers import axis_fields
from analysis.saved import axis_sets, drafts
from analysis.saved.standing import standing_of
from analysis.selection.headroom import find_headroom
from analysis.selection.profiles import file_of
from analysis.selection.records import CandidateData, HeadroomData
from rvselect.errors import InputError

Holder = Draft | Selection | AxesDraft | AxisSet | Job
"""Whatever holds the answer for one axis or for several."""


def headroom_of(holder: Holder, candidate: CandidateData, axis: str = "") -> HeadroomData:
    """Returns a unit's headroom. Raises `InputError` or `ValidationError` if it cannot be worked out.

    It is worked out now, and its summary says so if today's ratings or checks differ from the result's.
    """
    model = candidate["model"]
    found = _headroom(holder, model, axis)
    differs = found["verdict"] != candidate["verdict"]
    if isinstance(holder, SavedResult):
        standing = standing_of(holder, model)
        differs = differs or bool(standing.corrections) or any(change.undermines for change in standing.changes)
    if differs:
        found["summary"] += " This is by today's ratings and checks, which differ from the selection's."
    return found


def _headroom(holder: Holder, model: str, axis: str) -> HeadroomData:
    """Searches for a unit's headroom on the inputs that a draft or a saved result holds."""
    if isinstance(holder, Job):
        raise InputError("This motion is too long for a search for headroom.")
    if isinstance(holder, Draft | Selection):
        with drafts.opened(holder.upload) if isinstance(holder, Draft) else file_of(holder) as file:
            return find_headroom(holder.request | {"model": model}, file)
    with axis_sets.files_of(holder) as files:
        if holder.result["robot"]:
            return robot_headroom(holder.request | {"model": model, "axis": axis}, files.file, files.urdf)
        request = axis_fields(holder.result["request"], axis)
        trace = request.get("trace", {})
        if len(holder.result["axes"]) > 1:
            trace = trace | {"axis": axis}
        return find_headroom(request | {"model": model, "trace": trace}, files.file)
