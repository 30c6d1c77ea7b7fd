"""Carries the form's inputs over when a URDF or a log is replaced, or a template takes a URDF's place."""

from collections.abc import Mapping, Sequence
from copy import deepcopy
from dataclasses import dataclass
from typing import Any

from analysis.handover import HandOver, LeftBehind
from analysis.models import Upload
from analysis.pages.axes.form import CARRIED, MOVE_FIELDS, AxesForm
from analysis.pages.axes.joints import Json, by_joint
from analysis.pages.selection.handovers import read_headings, to_new_file
from analysis.robots.records import UrdfDescription
from analysis.robots.serializers import AxesSerializer, AxisSerializer
from analysis.saved import drafts
from rvselect.api.labels import field_title

BY_JOINT = ("range_deg", "speed_deg_s", "ramp_s")
"""The fields of `robot.envelope` that may be objects by joint name."""

TO_ANOTHER_ROBOT = HandOver(
    source=AxesSerializer,
    target=AxesSerializer,
    carried=tuple(AxesSerializer().fields),
    # The form sets a template's figures aside, and shows them again when that template is chosen.
    converted=("robot.template",),
)

NO_SUCH_JOINT = "The new robot has no such joint."


@dataclass(frozen=True)
class CarriedOver:
    request: Json
    left_behind: Sequence[LeftBehind]
    renamed: Mapping[str, str]
    """The new name of each joint or link that has kept its place under another name."""


def carry_over(request: Json, old: UrdfDescription, new: UrdfDescription, is_new_file: bool) -> CarriedOver:
    """Returns a request for the `old` robot as one for the `new` robot, and what does not fit it."""
    renamed = _renamed_joints(old, new)
    before = deepcopy(request)
    given = before.setdefault("robot", {})
    for holder, field in [(before, "axes"), *((given.get("envelope", {}), field) for field in BY_JOINT)]:
        if isinstance(holder.get(field), dict):
            holder[field] = {renamed.get(name, name): value for name, value in holder[field].items()}

    renamed_links = _rename_links(given, old, new)

    gone = _gone_joints(old, new, renamed)
    leave = {f"axes.{name}": NO_SUCH_JOINT for name in gone}
    leave |= {f"robot.envelope.{field}.{name}": NO_SUCH_JOINT for name in gone for field in BY_JOINT}
    leave |= _missing_links(given, new)
    if is_new_file and old["needs_mass"] and not new["needs_mass"]:
        leave["robot.mass_kg"] = "The new URDF has masses of its own."
    unmoved: list[LeftBehind] = []
    if len(gone) == len(old["joints"]):
        leave |= {f"robot.{field}": "The new robot has none of these joints." for field in MOVE_FIELDS}
    else:
        unmoved = _rename_in_moves(given, old, renamed, gone)

    handed = TO_ANOTHER_ROBOT.apply(before, leave)
    told = renamed | renamed_links if before != request else {}
    return CarriedOver(handed.request, [*handed.left_behind, *unmoved], told)


def carry_to_new_log(form: AxesForm, old: Upload, new: Upload) -> Sequence[LeftBehind]:
    """Blanks those of a form's choices for the `old` log that do not hold for the `new` one, and returns them."""
    choices = form.group("trace")
    trace = {part.path.removeprefix("trace."): part.value() for part in choices.inputs if part.is_set}
    with drafts.opened(old) as old_file, drafts.opened(new) as new_file:
        assert old_file is not None
        assert new_file is not None
        handed = to_new_file(trace, read_headings(trace, old_file).digest, new_file)
    for name in trace.keys() - handed.request.keys():
        choices.fields[name].inputs[0].text = ""
    return handed.left_behind


def removals_in(request: Json) -> list[LeftBehind]:
    """Returns each field that a request through the API removed for one axis, which the form has no way to say."""
    reason = "The API had removed this for one axis. On this form it takes the value for all axes."
    removed = [(axis, name) for axis, own in request.get("axes", {}).items() for name in own if own[name] is None]
    return [
        LeftBehind(f"axes.{axis}.{name}", f"Axis {axis}, {field_title(AxisSerializer(), [name])}", reason)
        for axis, name in removed
        if name in request
    ]


def _renamed_joints(old: UrdfDescription, new: UrdfDescription) -> dict[str, str]:
    """Pairs each name that is gone with a new name for the same kind of joint, at the same place in the order.

    That needs as many joints as before, or else all the other names in their places.
    """
    old_names = {joint["name"] for joint in old["joints"]}
    new_names = {joint["name"] for joint in new["joints"]}
    pairs = list(zip(old["joints"], new["joints"], strict=False))
    differing = sum(was["name"] != now["name"] for was, now in pairs)
    is_one_change = differing == 1 and len(pairs) > 1
    if len(old_names) != len(new_names) and not is_one_change:
        return {}
    return {
        was["name"]: now["name"]
        for was, now in pairs
        if was["name"] not in new_names and now["name"] not in old_names and was["is_axis"] == now["is_axis"]
    }


def _rename_links(given: Json, old: UrdfDescription, new: UrdfDescription) -> dict[str, str]:
    """Moves the tool and the payload to a link that has kept its place under another name, and returns its names."""
    old_names = [link["name"] for link in old["links"]]
    new_names = [link["name"] for link in new["links"]]
    if len(old_names) != len(new_names):
        return {}
    pairs = zip(old_names, new_names, strict=True)
    changed = {was: now for was, now in pairs if was not in new_names and now not in old_names}
    used = {}
    for held in (given.get(name, {}) for name in CARRIED):
        if held.get("link") in changed:
            used[held["link"]] = changed[held["link"]]
            held["link"] = changed[held["link"]]
    return used


def _gone_joints(old: UrdfDescription, new: UrdfDescription, renamed: Mapping[str, str]) -> list[str]:
    """Returns the old joints that the new robot lacks. A joint that turned and now slides is another joint."""
    turns = {joint["name"]: joint["is_axis"] for joint in new["joints"]}
    names = [joint["name"] for joint in old["joints"] if turns.get(joint["name"]) != joint["is_axis"]]
    return [name for name in names if name not in renamed]


def _missing_links(given: Json, new: UrdfDescription) -> dict[str, str]:
    """Returns the path of the tool's or the payload's link, with the reason, where the new robot lacks it."""
    links = {link["name"] for link in new["links"] if link["moves"]}
    reason = f"The new robot has no such link, so '{new['tool_link']}' is used. Check the centre of mass in its frame."
    held = [name for name in CARRIED if "link" in given.get(name, {})]
    return {f"robot.{name}.link": reason for name in held if given[name]["link"] not in links}


def _rename_in_moves(
    given: Json, old: UrdfDescription, renamed: Mapping[str, str], gone: Sequence[str]
) -> list[LeftBehind]:
    """Gives every pose the new joints' names, and returns the joints whose positions had to go."""
    moves = given.get("moves")
    poses: list[tuple[Any, str]] = [(given, "start_deg")]
    if isinstance(moves, list):
        poses += [(move, "to_deg") for move in moves if isinstance(move, dict)]
    dropped: set[str] = set()
    for holder, field in poses:
        pose = by_joint(old["joints"], holder.get(field))
        if isinstance(pose, dict):
            dropped.update(pose.keys() & gone)
            holder[field] = {renamed.get(name, name): value for name, value in pose.items() if name not in gone}
    return [LeftBehind("robot.moves", f"Moves, {name}", NO_SUCH_JOINT) for name in gone if name in dropped]
