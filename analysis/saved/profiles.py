"""Saves, edits, copies and selects load profiles."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass
from functools import partial
from typing import IO

from analysis import access
from analysis.models import NAME_LENGTH, Profile, Project, Selection, Visitor
from analysis.models.files import discard_file, is_same_file, open_stored, storing
from analysis.saved import items
from analysis.saved.items import Filing, JsonObject, NewFile, calculate_and_write
from analysis.selection.loads import TYPED_DUTIES
from analysis.selection.profiles import edited, stored_fields
from analysis.selection.service import Result, run_selection
from rvselect.api.uploads import as_object

COPY_SUFFIX = " (copy)"


@dataclass(frozen=True)
class StoredFile:
    """A file among the uploads, and the name that the user knows it by. Both are empty for no file."""

    stored_name: str = ""
    name: str = ""


@dataclass(frozen=True)
class Answered:
    """A request and a file that a profile is to take, with the selection that shows them to be valid."""

    request: JsonObject
    file: StoredFile
    result: Result


def new_profile(user: Visitor) -> Profile:
    """Returns an unsaved, empty profile, for the functions below to fill."""
    return Profile(owner_id=user.pk, request={})


def save_profile(
    profile: Profile, user: Visitor, filing: Filing, request: JsonObject, file: NewFile | None = None
) -> Profile:
    """Stores a request as it was typed, if it can be answered. One with no duty of its own keeps the profile's file."""
    with _answering(lambda current: request, file) as answer:
        return calculate_and_write(profile, user, filing, answer, _write_profile)


def edit_profile(
    profile: Profile, user: Visitor, filing: Filing, changes: JsonObject, file: NewFile | None = None
) -> Profile:
    """Replaces some top-level fields of a profile's request, and leaves the others as they are by then."""
    with _answering(lambda current: edited(current.request, changes, new_file=file is not None), file) as answer:
        return calculate_and_write(profile, user, filing, answer, _write_profile)


def save_and_select(
    profile: Profile, user: Visitor, filing: Filing, request: JsonObject, file: NewFile | None = None
) -> Selection:
    """Stores a request in a profile together with a selection from it, or neither."""

    def write(current: Profile, answered: Answered) -> Selection:
        return _write_selection(user, _write_profile(current, answered), answered)

    with _answering(lambda current: request, file) as answer:
        return calculate_and_write(profile, user, filing, answer, write)


def select_profile(profile: Profile, user: Visitor, precondition: access.Precondition = access.any_state) -> Selection:
    """Selects for a profile with today's catalog, and stores the selection in place of the earlier ones."""
    filing = Filing(precondition=precondition)
    with _answering(lambda current: current.request, None) as answer:
        return calculate_and_write(profile, user, filing, answer, partial(_write_selection, user))


def try_request(profile: Profile, request: object, file: IO[bytes] | None) -> None:
    """Raises if a profile could not be saved with this request and this new file."""
    own = _file_for(profile, as_object(request), StoredFile())
    with open_stored(own.stored_name) if own.stored_name and file is None else nullcontext(file) as content:
        run_selection(request, content)


def save_as_admin(profile: Profile, request: JsonObject, file: NewFile | None) -> None:
    """Saves a profile that the admin's form has given its name and owner. The admin has checked its own right."""
    with _answering(lambda current: request, file) as answer:
        answered = answer(profile)
        with access.writing():
            current = Profile.objects.filter(pk=profile.pk).first() or profile
            current.name = profile.name
            if current.owner_id != profile.owner_id:
                items.give_lineage(current, profile.owner_id)
            current.owner = profile.owner
            _write_profile(current, answered)


def copy_profile(profile: Profile, user: Visitor, name: str = "") -> Profile:
    """Makes a user their own copy of a profile, in its project if they may edit that. Each has its own file."""
    copy = new_profile(user)
    copy.name = name or profile.name[: NAME_LENGTH - len(COPY_SUFFIX)] + COPY_SUFFIX
    copy.request = profile.request
    copy.duty = profile.duty
    copy.revision = 0
    with open_stored(profile.file.name) if profile.file else nullcontext() as content:
        file = NewFile(content, profile.file_name) if content else None
        with _storing(file) as stored, access.writing():
            copy.file = stored.stored_name
            copy.file_name = stored.name
            copy.project = Project.objects.editable(user).filter(pk=profile.project_id or 0).first()
            copy.save()
            Project.objects.filter(pk=copy.project_id or 0).count_revision()
    return copy


def _file_for(profile: Profile, request: JsonObject, new: StoredFile) -> StoredFile:
    """Returns the file that goes with a request: the new one, or else the profile's unless the duty is typed."""
    if new.stored_name:
        return new
    if profile.file and request.keys().isdisjoint(TYPED_DUTIES):
        return StoredFile(profile.file.name or "", profile.file_name)
    return StoredFile()


@contextmanager
def _storing(file: NewFile | None) -> Iterator[StoredFile]:
    if file is None:
        yield StoredFile()
        return
    with storing(file.content, Profile.FOLDER) as stored_name:
        yield StoredFile(stored_name, file.short_name)


@contextmanager
def _answering(
    request_for: Callable[[Profile], JsonObject], file: NewFile | None
) -> Iterator[Callable[[Profile], Answered]]:
    """Stores a new file, and yields the function that selects for a profile with its next request.

    A stored selection always lists the ranking from its head.
    """
    with _storing(file) as new:

        def answer(profile: Profile) -> Answered:
            request = request_for(profile)
            used = _file_for(profile, request, new)
            with open_stored(used.stored_name) if used.stored_name else nullcontext() as content:
                result = run_selection(request, content)
                if result.request.get("offset"):
                    result = run_selection(request | {"offset": 0}, content)
            return Answered(request, used, result)

        yield answer


def _write_profile(profile: Profile, answered: Answered) -> Profile:
    """Stores a profile's new request and file, and lets go of the old file."""
    before = profile.inputs
    old_file = profile.file.name or ""
    new_file = answered.file.stored_name
    if new_file != old_file and is_same_file(new_file, old_file):
        discard_file(new_file)
    elif new_file != old_file:
        discard_file(old_file)
        profile.file = new_file
    profile.file_name = answered.file.name
    profile.request = answered.request
    profile.duty = answered.result.answer["duty"]
    if profile.pk is None:
        profile.revision = 0
    elif profile.inputs != before:
        items.adopt_if_abandoned(profile)
        Selection.objects.filter(lineage=profile.lineage).current().update(profile_edited=True)
        Project.objects.filter(pk=profile.project_id or 0).count_revision()
    profile.save()
    profile.refresh_from_db()
    return profile


def _write_selection(user: Visitor, profile: Profile, answered: Answered) -> Selection:
    """Stores an answer as the profile's next revision."""
    profile.revision += 1
    profile.save(update_fields=["revision"])
    selection = Selection.objects.create(
        owner_id=user.pk or 0,
        keeper_id=profile.keeper_or_owner_id,
        project_id=profile.project_id,
        profile=profile,
        name=profile.name,
        lineage=profile.lineage,
        revision=profile.revision,
        **stored_fields(answered.result, profile.file_name),
    )
    selection.supersede_earlier()
    return selection
