"""Saves robots and logs with their files, runs them again, and gives one axis as a selection."""

from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from datetime import datetime
from functools import partial

from django.contrib.auth.models import User
from django.core.files import File
from django.utils import timezone

from analysis import access
from analysis.models import AxesDraft, AxisSet, Selection, Upload, Visitor
from analysis.models.files import LONGEST_FILE_NAME, discard_file, is_same_file, open_stored, storing
from analysis.models.saved import display_name
from analysis.robots.records import StoredAxes, StoredAxis
from analysis.robots.service import EXAMPLE_URDF, has_template, select_axes
from analysis.saved import items
from analysis.saved.items import Filing, JsonObject, calculate_and_write
from analysis.saved.profiles import StoredFile
from analysis.selection.profiles import edited
from rvselect import __version__
from rvselect.errors import InputError, nearest

PARTS = ("urdf", "file")
StoredFiles = Mapping[str, StoredFile]
"""By part."""


@dataclass(frozen=True)
class Files:
    """Open files, each with the `name` that the user knows it by."""

    urdf: File | None = None
    file: File | None = None


@dataclass(frozen=True)
class AxesRun:
    """All that an axis set is to take."""

    request: JsonObject
    files: StoredFiles
    result: StoredAxes
    calculated: datetime


def new_set(user: Visitor) -> AxisSet:
    """Returns an unsaved, empty axis set, for `run_set` or `save_draft` to fill."""
    return AxisSet(owner_id=user.pk, request={})


@contextmanager
def files_of(source: AxisSet | AxesDraft) -> Iterator[Files]:
    """Opens the files that a result was made from."""
    if isinstance(source, AxesDraft):
        is_example = bool(source.result["robot"]) and not has_template(source.request)
        opening = uploaded(source.urdf, source.file, is_example)
    else:
        opening = _opened(_own_files(source))
    with opening as files:
        yield files


@contextmanager
def uploaded(urdf: Upload | None, file: Upload | None, is_robot: bool) -> Iterator[Files]:
    """Opens a form's uploads. With `is_robot`, the example's URDF stands in for a missing one."""
    uploads = {"urdf": urdf, "file": file}
    stored = {part: StoredFile(upload.file.name or "", upload.name) for part, upload in uploads.items() if upload}
    with _opened(stored) as files:
        if is_robot and not urdf:
            with EXAMPLE_URDF.open("rb") as example:
                yield Files(File(example, EXAMPLE_URDF.name), files.file)
        else:
            yield files


def run_set(axes: AxisSet, user: Visitor, filing: Filing, changes: JsonObject, new: Files) -> AxisSet:
    """Replaces some top-level fields or files of a set, and selects with today's catalog."""
    with _storing(new) as new_files:

        def calculate(current: AxisSet) -> AxesRun:
            request = edited(current.request, changes, new_file=new.file is not None)
            stored = _own_files(current)
            if has_template(request):
                stored.pop("urdf", None)
            return _run(request, stored | dict(new_files))

        return calculate_and_write(axes, user, filing, calculate, partial(_write, user))


def save_draft(draft: AxesDraft, axes: AxisSet, user: Visitor, filing: Filing) -> AxisSet:
    """Gives a set a draft's request, files and result in place of its own."""
    with files_of(draft) as files, _storing(files) as stored:
        return calculate_and_write(axes, user, filing, partial(_run_of, draft, stored), partial(_write, user))


def delete(axes: AxisSet, user: Visitor, precondition: access.Precondition = access.any_state) -> None:
    """Deletes a set with its earlier revisions, or one earlier revision alone."""
    remove = items.delete if axes.superseded else items.delete_lineage
    remove(axes, user, precondition)


def axis_named(result: StoredAxes, name: str) -> StoredAxis:
    """Returns one axis of a result."""
    axes = {axis["name"]: axis for axis in result["axes"]}
    if name not in axes:
        raise InputError(f"There is no such axis. The nearest is '{nearest(name, axes)}'.", "axis")
    return axes[name]


def as_selection(axis: StoredAxis) -> Selection:
    """Returns an axis as an unsaved selection. A stored axis holds all that a stored selection does."""
    return Selection(answer=axis, request=axis["request"], ratings=axis["ratings"], curve=axis["curve"])


def _run_of(draft: AxesDraft, stored: StoredFiles, axes: AxisSet) -> AxesRun:
    """Returns a draft's own result, unless an upgrade has come between it and its saving."""
    _check_is_latest(axes)
    if draft.result.get("version") == __version__:
        return AxesRun(draft.request, stored, draft.result, draft.created)
    return _run(draft.request, stored)


def _run(request: JsonObject, stored: StoredFiles) -> AxesRun:
    with _opened(stored) as files:
        result = select_axes(request, files.file, files.urdf).stored()
    return AxesRun(request, stored, result, timezone.now())


def _check_is_latest(axes: AxisSet) -> None:
    if axes.superseded:
        raise InputError("This is an earlier revision, and only the latest one keeps its files. Open that one.")


def _own_files(axes: AxisSet) -> dict[str, StoredFile]:
    """Returns a set's files. An earlier revision has none, and so can be neither edited nor run."""
    _check_is_latest(axes)
    names = {part: getattr(axes, part).name for part in PARTS}
    return {part: StoredFile(name, getattr(axes, f"{part}_name")) for part, name in names.items() if name}


@contextmanager
def _opened(stored: StoredFiles) -> Iterator[Files]:
    with ExitStack() as stack:
        files = {}
        for part, file in stored.items():
            content = stack.enter_context(open_stored(file.stored_name, part))
            files[part] = File(content.file, file.name)
        yield Files(**files)


@contextmanager
def _storing(files: Files) -> Iterator[StoredFiles]:
    with ExitStack() as stack:
        stored = {}
        for part in PARTS:
            if file := getattr(files, part):
                stored_name = stack.enter_context(storing(file, AxisSet.FOLDER))
                stored[part] = StoredFile(stored_name, file.name[-LONGEST_FILE_NAME:])
        yield stored


def _write(user: Visitor, axes: AxisSet, run: AxesRun) -> AxisSet:
    """Stores a run in an axis set. What the set held before becomes its history."""
    if axes.pk is not None:
        _keep_as_history(axes)
        items.adopt_if_abandoned(axes)
        axes.revision += 1
        axes.made_by = display_name(user) if isinstance(user, User) and user.pk != axes.owner_id else ""
    for part in PARTS:
        _set_file(axes, part, run.files.get(part, StoredFile()))
    axes.request = run.request
    axes.result = run.result
    axes.recommended = ", ".join(axis["recommended"] or "–" for axis in run.result["axes"])
    axes.created = run.calculated
    axes.version = __version__
    axes.save()
    axes.supersede_earlier()
    return axes


def _keep_as_history(axes: AxisSet) -> None:
    """Copies a set's present result into a superseded row, so that a report that was signed can still be opened."""
    earlier = AxisSet.objects.get(pk=axes.pk)
    earlier.pk = None
    earlier.urdf = ""
    earlier.file = ""
    earlier.superseded = True
    earlier.save(force_insert=True)


def _set_file(axes: AxisSet, part: str, file: StoredFile) -> None:
    old = getattr(axes, part).name or ""
    if file.stored_name != old and is_same_file(file.stored_name, old):
        discard_file(file.stored_name)
    elif file.stored_name != old:
        discard_file(old)
        setattr(axes, part, file.stored_name)
    setattr(axes, f"{part}_name", file.name)
