"""Reads load profiles and stored selections. `analysis.saved` writes them."""

import math
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from copy import copy
from typing import IO, Any, TypedDict

from django.contrib.auth.models import User
from django.core.files import File
from django.utils import timezone
from rest_framework.exceptions import ValidationError

from analysis.models import Profile, Selection, Upload
from analysis.models.files import open_stored
from analysis.selection.loads import TYPED_DUTIES, required_life
from analysis.selection.records import AnswerData, CurveData, DutyData, Ratings, RequestData
from analysis.selection.service import Result, run_selection
from rvselect import __version__
from rvselect.errors import InputError
from rvselect.mechanics.records import to_data
from rvselect.wording.findings import Notice

ALTERNATIVES = ((*TYPED_DUTIES, "trace"), ("required_life_h", "service_life"))
"""Giving one field of a group in an edit removes the others."""


class SelectionFields(TypedDict):
    """The fields of a `Selection` that a result fills."""

    request: RequestData
    ratings: Ratings
    answer: AnswerData
    curve: CurveData
    recommended: str
    version: str


class ProfileLoad(TypedDict):
    """What a design takes from a profile."""

    name: str
    mean_torque_nm: float
    mean_speed_rpm: float
    peak_torque_nm: float
    peak_speed_rpm: float
    request: RequestData
    required_life_h: float


def edited(request: Mapping[str, object], changes: Mapping[str, object], new_file: bool = False) -> dict[str, Any]:
    """Returns a request with some top-level fields replaced. None removes one, and a new file drops the old `trace`."""
    given = {name: value for name, value in changes.items() if value is not None}
    named = {*given, "trace"} if new_file else set(given)
    replaced = {name for group in ALTERNATIVES if named.intersection(group) for name in group}
    untouched = {name: value for name, value in request.items() if name not in replaced and name not in changes}
    return untouched | given


def open_file(row: Profile | Upload) -> File:
    """Opens the file of a profile or an upload."""
    return open_stored(row.file.name)


def stored_fields(result: Result, file_name: str | None) -> SelectionFields:
    """Returns what a stored selection keeps of a result."""
    answer = result.answer.copy()
    answer["file_name"] = file_name or None  # type: ignore[typeddict-item]
    return {
        "request": result.request,
        "ratings": result.ratings,
        "answer": answer,
        "curve": result.curve,
        "recommended": result.answer["recommended"] or "",
        "version": __version__,
    }


@contextmanager
def file_of(selection: Selection) -> Iterator[File | None]:
    """Opens the file that a stored selection was made from, if it had one and its profile still holds it."""
    if not selection.answer["trace"]:
        yield None
        return
    gone = InputError("This needs the duty's file, and the profile no longer holds the one that was used.", "file")
    profile = selection.profile
    if profile is None or not profile.file:
        raise gone
    with open_file(profile) as file:
        is_unchanged = selection.lineage == profile.lineage and not (selection.superseded or selection.profile_edited)
        if not is_unchanged and not _gives_same_duty(selection, file):
            raise gone
        file.seek(0)
        yield file


def listing(selection: Selection, model: str) -> tuple[Selection, str]:
    """Returns a selection that lists a unit, and the unit's exact name.

    A unit that the selection did not list is rated today, in a copy that is not saved.
    """
    listed = {name.casefold(): name for name in selection.ratings}
    if model.casefold() in listed:
        return selection, listed[model.casefold()]
    if selection.pk is None:
        raise InputError("This axis does not list that unit. Name it in the axis's filters, and run it again.", "model")
    result = _rated_today(selection, model)
    (unit,) = result.answer["candidates"]
    dated = f"{unit['model']} was rated on {timezone.localdate()}, with that day's catalog."
    unit["findings"].append(to_data(Notice("rated_later", "note", dated)))
    extended = copy(selection)
    extended.answer = selection.answer | {
        "candidates": [*selection.answer["candidates"], unit],
        "motors": result.answer.get("motors", {}) | selection.answer.get("motors", {}),
    }
    extended.ratings = selection.ratings | result.ratings
    return extended, unit["model"]


def _rated_today(selection: Selection, model: str) -> Result:
    """Selects for a stored selection's input among one unit alone."""
    filters = {"models": [model]}
    if ratio := selection.request.get("filters", {}).get("ratio"):
        filters["ratio"] = ratio
    try:
        with file_of(selection) as file:
            result = run_selection(selection.request | {"filters": filters, "offset": 0}, file)
    except InputError as error:
        if error.field.startswith("filters."):
            raise InputError(error.message, "model") from None
    except ValidationError:
        pass
    else:
        if not result.answer["candidates"]:
            raise InputError("That unit is not made in the ratio that this selection asks for.", "model")
        if _is_same_duty(result.answer["duty"], selection.answer["duty"]):
            return result
    raise InputError("This selection did not list that unit, and its duty has changed since. Select again.", "model")


def _gives_same_duty(selection: Selection, file: IO[bytes]) -> bool:
    """Returns whether a file, read as the selection read its own, gives the selection's duty."""
    try:
        result = run_selection({"trace": selection.request.get("trace", {}), "limit": 1}, file)
    except (InputError, ValidationError):
        return False
    return _is_same_duty(result.answer["duty"], selection.answer["duty"])


def _is_same_duty(one: DutyData, other: DutyData) -> bool:
    return all(map(math.isclose, _figures(one), _figures(other)))


def _figures(duty: DutyData) -> list[float]:
    return [
        duty["mean_torque_nm"],
        duty["mean_speed_rpm"],
        duty["peak_torque_nm"],
        duty["peak_speed_rpm"],
        duty["cycle_s"],
    ]


def profile_load(user: User | None, profile_id: int) -> ProfileLoad:
    """Returns what a design needs of a profile. The command line has no user, and may read any profile."""
    profiles = Profile.objects.all() if user is None else Profile.objects.readable(user)
    profile = profiles.filter(pk=profile_id).first()
    if profile is None:
        raise InputError(f"You have no profile {profile_id}.", "profile")
    duty: DutyData = profile.duty
    return {
        "name": profile.name,
        "mean_torque_nm": duty["mean_torque_nm"],
        "mean_speed_rpm": duty["mean_speed_rpm"],
        "peak_torque_nm": duty["peak_torque_nm"],
        "peak_speed_rpm": duty["peak_speed_rpm"],
        "request": profile.request,
        "required_life_h": required_life(profile.request),
    }
