"""Unsaved results and uploads: making them, saving them, and clearing them away."""

import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime, timedelta
from typing import IO, TypeVar

import orjson
from django.conf import settings
from django.core.exceptions import ValidationError
from django.core.files import File
from django.db.models import QuerySet, Sum
from django.http import HttpRequest
from django.utils import timezone

from analysis import access
from analysis.models import AxesDraft, AxisSet, Draft, Profile, Selection, Upload, Visitor
from analysis.models.drafts import Unsaved, UnsavedResult
from analysis.models.files import LONGEST_FILE_NAME, open_stored, storing
from analysis.robots.records import StoredAxes
from analysis.saved import axis_sets, profiles
from analysis.saved.items import Filing, JsonObject, NewFile
from analysis.selection.profiles import file_of
from analysis.selection.service import run_selection

Row = TypeVar("Row", bound=Unsaved)
ROOM_SHARES: dict[type[Unsaved], float] = {Draft: 0.25, AxesDraft: 0.25, Upload: 0.5}
"""How the room for visitors who are not signed in is divided."""


def held(request: HttpRequest, model: type[Row]) -> QuerySet[Row]:
    """Returns this browser's rows. They follow it through signing in, and are out of its reach after signing out."""
    return model._default_manager.filter(holder=request.session.get("holder", ""), created__gte=_expiry())


def held_by_key(request: HttpRequest, model: type[Row], key: object) -> Row | None:
    """Returns one of this browser's rows, by its key as the browser sent it.

    A draft comes without the saved work that it edits if that is no longer shared with the user.
    """
    if not key:
        return None
    try:
        row = held(request, model).filter(pk=key).first()
    except ValidationError:
        return None
    if isinstance(row, Draft):
        row.profile = Profile.objects.readable(request.user).filter(pk=row.profile_id or 0).first()
    elif isinstance(row, AxesDraft):
        row.saved = AxisSet.objects.readable(request.user).light().filter(pk=row.saved_id or 0).first()
    return row


def keep_upload(request: HttpRequest, file: File, name: str) -> Upload:
    """Stores a file for this browser."""
    with storing(file, Upload.FOLDER) as stored_name:
        return _hold(request, Upload(file=stored_name, name=name[-LONGEST_FILE_NAME:], size=file.size))


def copy_to_upload(request: HttpRequest, item: Profile | AxisSet, part: str = "file") -> Upload:
    """Gives this browser a copy of a saved item's file, so that nothing saved changes before the result is saved."""
    with open_stored(getattr(item, part).name, part) as file:
        return keep_upload(request, file, getattr(item, f"{part}_name"))


@contextmanager
def opened(upload: Upload | None) -> Iterator[IO[bytes] | None]:
    """Opens an upload, if there is one."""
    if upload is None:
        yield None
        return
    with open_stored(upload.file.name) as file:
        yield file


def make_draft(
    request: HttpRequest, data: JsonObject, upload: Upload | None, profile: Profile | None, opened_as: str = ""
) -> Draft:
    """Selects, and holds the result for this browser. Raises as `run_selection` does.

    `opened_as` is the snapshot that `profile` had when its form was opened.
    """
    with opened(upload) as file:
        result = run_selection(data, file)
    answer = result.answer | {"file_name": upload.name if upload else None}
    draft = Draft(upload=upload, profile=profile, request=data, answer=answer)
    draft.ratings = result.ratings
    draft.curve = result.curve
    return _hold_result(request, draft, opened_as, [data, answer, draft.ratings, draft.curve])


def make_axes_draft(
    request: HttpRequest,
    data: JsonObject,
    result: StoredAxes,
    urdf: Upload | None = None,
    file: Upload | None = None,
    saved: AxisSet | None = None,
    opened_as: str = "",
) -> AxesDraft:
    """Holds a result for several axes for this browser. `opened_as` is the snapshot of `saved`, as for `make_draft`."""
    draft = AxesDraft(saved=saved, urdf=urdf, file=file, request=data, result=result)
    return _hold_result(request, draft, opened_as, result)


def redraft(request: HttpRequest, selection: Selection) -> Draft:
    """Selects again for a stored selection's own input, as a draft of new work: its profile may have moved on."""
    with file_of(selection) as file:
        upload = keep_upload(request, file, selection.answer.get("file_name") or "duty") if file else None
    return make_draft(request, selection.request, upload, None)


def save_draft(draft: Draft | AxesDraft, user: Visitor, filing: Filing, update: bool) -> Selection | AxisSet:
    """Saves a draft as new work, or with `update` as the next revision of the work that it was opened from."""
    if update and draft.edited is None:
        raise access.GoneError("What you were editing has been deleted, or is no longer shared with you.")
    saved: Selection | AxisSet
    if isinstance(draft, AxesDraft):
        axes = draft.saved if update and draft.saved else axis_sets.new_set(user)
        saved = axis_sets.save_draft(draft, axes, user, filing)
        snapshot = saved.snapshot
    else:
        saved = _save_selection(
            draft, draft.profile if update and draft.profile else profiles.new_profile(user), user, filing
        )
        snapshot = saved.profile.snapshot if saved.profile else ""
    # The user's own update is no reason to refuse their next one from this draft.
    type(draft).objects.filter(pk=draft.pk).update(typed={}, opened_as=snapshot if update else draft.opened_as)
    return saved


def _save_selection(draft: Draft, profile: Profile, user: Visitor, filing: Filing) -> Selection:
    with opened(draft.upload) as content:
        file = NewFile(content, draft.upload.name) if content is not None and draft.upload else None
        return profiles.save_and_select(profile, user, filing, draft.request, file)


Result = TypeVar("Result", bound=UnsavedResult)


def _hold_result(request: HttpRequest, draft: Result, opened_as: str, content: object) -> Result:
    """Saves a new draft. `content` is what takes up its room."""
    if draft.edited is not None:
        draft.opened_as = opened_as.replace("\0", "") or draft.edited.snapshot
    draft.size = len(orjson.dumps(content))
    return _hold(request, draft)


def _hold(request: HttpRequest, row: Row) -> Row:
    """Saves a new row for this browser, and makes room for it."""
    row.holder = request.session.setdefault("holder", secrets.token_hex(20))
    row.anonymous = not request.user.is_authenticated
    row.save()
    _clear_away(row)
    return row


def _expiry() -> datetime:
    return timezone.now() - timedelta(hours=settings.DRAFT_HOURS)


def _clear_away(new: Unsaved) -> None:
    """Deletes what has expired, and then the oldest of what is past a limit."""
    for model in ROOM_SHARES:
        model._default_manager.filter(created__lt=_expiry()).delete()
    rows = type(new)._default_manager.order_by("-created")
    surplus = list(rows.filter(holder=new.holder).values_list("pk", flat=True)[settings.MAX_DRAFTS :])
    anonymous = rows.filter(anonymous=True)
    room = settings.MAX_ANONYMOUS_DRAFTS_MB * 2**20 * ROOM_SHARES[type(new)]
    if new.anonymous and (anonymous.aggregate(size=Sum("size"))["size"] or 0) > room:
        for pk, size in anonymous.values_list("pk", "size"):
            room -= size
            if room < 0 and pk != new.pk:
                surplus.append(pk)
    rows.filter(pk__in=surplus).delete()
