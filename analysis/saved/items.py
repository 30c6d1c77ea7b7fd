"""The rules that every kind of saved item follows when it is saved, renamed, moved and deleted."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import IO, Literal, TypeVar

from django.contrib.auth.models import User
from django.core.files import File
from django.db.models import Q

from analysis import access
from analysis.access import Item, Precondition
from analysis.models import AxisSet, Job, Profile, Project, SavedItem, Selection, Visitor
from analysis.models.files import LONGEST_FILE_NAME
from analysis.models.saved import display_name
from rvselect.errors import InputError

MODELS: tuple[type[SavedItem], ...] = (Profile, Selection, AxisSet, Job)
MOST_TRIES = 50
"""Of writers who start together, one wins in each round, so this many can edit one item at once."""

Outcome = TypeVar("Outcome")
Written = TypeVar("Written")
JsonObject = dict[str, object]
"""A request as it was sent, which may not be valid."""


@dataclass(frozen=True)
class Filing:
    """What a write says of an item's name and project, and of the state in which it expects to find the item."""

    name: str | None = None
    """None keeps the name."""
    project: Project | Literal["same"] | None = "same"
    """None is no project. An unsaved project is created if the write goes through."""
    precondition: Precondition = access.any_state


@dataclass(frozen=True)
class NewFile:
    """An open file that is to be saved with an item, and the name that the user knows it by."""

    content: IO[bytes] | File
    name: str

    @property
    def short_name(self) -> str:
        """As much of the name as a row holds. Its end has the extension."""
        return self.name[-LONGEST_FILE_NAME:]


def calculate_and_write(
    item: Item,
    user: Visitor,
    filing: Filing,
    calculate: Callable[[Item], Outcome],
    write: Callable[[Item, Outcome], Written],
) -> Written:
    """Calculates from an item's inputs, and then writes the outcome under the lock. `item` may be unsaved.

    If a colleague changes the inputs meanwhile, it starts again from theirs, so that neither edit is lost.
    """
    if item.pk is None:
        outcome = calculate(item)
        with access.writing():
            _file_new(item, user, filing)
            return write(item, outcome)
    for _ in range(MOST_TRIES):
        read = access.editable(item, user, filing.precondition)
        try:
            outcome = calculate(read)
        except InputError:
            # A colleague may have replaced the file that was about to be opened.
            if access.editable(item, user, filing.precondition).inputs == read.inputs:
                raise
            continue
        with access.writing():
            current = access.editable(item, user, filing.precondition)
            if current.inputs == read.inputs:
                _refile(current, user, filing)
                return write(current, outcome)
    raise access.StaleError("Too many people are editing this at once. Try again.")


def refile(item: Item, user: Visitor, filing: Filing) -> Item:
    """Renames an item, or moves it with its lineage, and returns it as it then is. Nothing is calculated."""
    with access.writing():
        current = access.editable(item, user, filing.precondition)
        _refile(current, user, filing)
        return type(item).objects.get(pk=item.pk)


def delete(item: SavedItem, user: Visitor, precondition: Precondition = access.any_state) -> None:
    """Deletes one item. What it superseded stays superseded, and a profile's selections stay."""
    with access.writing():
        current = access.editable(item, user, precondition)
        _count_revision(current.project_id)
        current.delete()


def delete_lineage(item: SavedItem, user: Visitor, precondition: Precondition = access.any_state) -> None:
    """Deletes a piece of work whole: every revision, and the profile if it has one."""
    with access.writing():
        current = access.editable(item, user, precondition)
        _count_revision(current.project_id)
        for model in MODELS:
            model.objects.filter(lineage=current.lineage).editable(user).light().delete()


def may_move(item: SavedItem, user: Visitor) -> bool:
    """Returns whether a user who may edit an item may also move it: an editor cannot carry a colleague's work off."""
    return item.keeper_or_owner_id == user.pk


def may_take_out(item: SavedItem, user: Visitor) -> bool:
    """Returns whether a user who may edit an item may take it out of its project. The project's owner always may."""
    return may_move(item, user) or Project.objects.filter(pk=item.project_id or 0, owner=user.pk or 0).exists()


def hand_over(which: Q, owner_id: int, heir_id: int) -> None:
    """Gives another user what one user owns or keeps among some items. Reports still name whoever made them."""
    name = display_name(User.objects.get(pk=owner_id))
    for model in MODELS:
        items = model.objects.filter(which)
        items.filter(keeper=owner_id).update(keeper=heir_id)
        items.filter(owner=owner_id, made_by="").update(made_by=name)
        items.filter(owner=owner_id).update(owner=heir_id)


def adopt_if_abandoned(item: SavedItem) -> None:
    """Gives an item that is about to be changed to its project's owner, if its own can no longer read the project.

    An owner can always read an item, and must not learn from it what has been entered since their share ended.
    """
    project = item.project
    if project is None or Project.objects.readable(item.owner).filter(pk=project.pk).exists():
        return
    if item.keeper_or_owner_id == item.owner_id:
        give_lineage(item, project.owner_id)
    item.made_by = item.made_by or display_name(item.owner)
    item.owner_id = project.owner_id
    type(item).objects.filter(pk=item.pk).update(owner=item.owner_id, made_by=item.made_by)


def give_lineage(item: SavedItem, keeper_id: int) -> None:
    """Makes another user the keeper of an item's lineage."""
    item.keeper_id = keeper_id
    for model in MODELS:
        model.objects.filter(lineage=item.lineage).update(keeper=keeper_id)


def _file_new(item: SavedItem, user: Visitor, filing: Filing) -> None:
    """Gives an item that is about to be created its name and its project."""
    if filing.name is not None:
        item.name = filing.name
    item.project = access.claim_project(user, item.project if filing.project == "same" else filing.project)
    if isinstance(item, Profile):
        _count_revision(item.project_id)


def _refile(item: SavedItem, user: Visitor, filing: Filing) -> None:
    if filing.project != "same":
        _move(item, user, filing.project)
    if filing.name is not None and filing.name != item.name:
        adopt_if_abandoned(item)
        item.name = filing.name
        item.save(update_fields=["name", "updated"] if isinstance(item, Profile) else ["name"])
        _count_revision(item.project_id)


def _move(item: SavedItem, user: Visitor, chosen: Project | None) -> None:
    """Moves an item's whole lineage, whoever made its parts."""
    stays = item.project_id is None if chosen is None else chosen.pk is not None and chosen.pk == item.project_id
    if stays:
        return
    project = access.claim_project(user, chosen)
    allowed = may_take_out(item, user) if project is None else may_move(item, user)
    if not allowed:
        raise InputError("Only its owner can move this to another project.", "project")
    for model in MODELS:
        model.objects.filter(lineage=item.lineage).update(project=project)
    _count_revision(item.project_id)
    item.project = project
    _count_revision(item.project_id)


def _count_revision(project_id: int | None) -> None:
    if project_id is not None:
        Project.objects.filter(pk=project_id).count_revision()
