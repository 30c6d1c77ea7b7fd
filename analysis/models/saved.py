"""The base of everything that users save, and who may read and change it.

Saved items form lineages. A lineage is one piece of work over time: a profile with its selections, the revisions of a
robot, or a job and the jobs that ran it again. It is in one project or in none, and each of its results supersedes
the earlier ones for good. Each item's owner is whoever saved it, and the lineage's keeper is whoever began it.
"""

import uuid
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any, ClassVar, Self, TypeVar

from django.conf import settings
from django.contrib.auth.models import User
from django.db import models
from django.db.models import Exists, OuterRef, Q
from django.db.models.deletion import Collector

from analysis.models.projects import NAME_LENGTH, Project, Visitor
from analysis.models.snapshots import take_snapshot

Item = TypeVar("Item", bound="SavedItem")


def kept_by(user_id: int) -> Q:
    """Returns the condition that an item's lineage is a user's."""
    return Q(keeper=user_id) | Q(keeper=None, owner=user_id)


class SavedQuerySet(models.QuerySet[Item]):
    """In a project, its sharing says who may change an item; outside, only the keeper may. The owner can read it."""

    def readable(self, user: Visitor) -> Self:
        """Returns the items that a user may read."""
        own = Q(owner=user.pk or 0)
        return self.filter(own | self._private_to(user) | Q(project__in=Project.objects.readable(user)))

    def editable(self, user: Visitor) -> Self:
        """Returns the items that a user may change, run again and delete."""
        return self.filter(self._private_to(user) | Q(project__in=Project.objects.editable(user)))

    def editable_or_own(self, user: Visitor) -> Self:
        """Returns the items that a write may name. The owner of one that they may not edit is then told why."""
        return self.editable(user) | self.filter(owner=user.pk or 0)

    def light(self) -> Self:
        """Leaves out the fields that can be large."""
        return self.defer(*self.model.HEAVY_FIELDS)

    def current(self) -> Self:
        """Returns the results that no later one has superseded."""
        return self.filter(superseded=False)

    def without_history(self) -> Self:
        """Leaves out each superseded result that a later one among these stands for."""
        later = self.filter(lineage=OuterRef("lineage"), revision__gt=OuterRef("revision"))
        return self.filter(Q(superseded=False) | ~Exists(later))

    def heirs(self, leaving: list[int]) -> Iterator[tuple[int, Self]]:
        """Yields each user who takes some of these items over when the accounts `leaving` are deleted, and which."""
        in_projects = self.filter(project__isnull=False).exclude(project__owner__in=leaving)
        for heir in set(in_projects.values_list("project__owner", flat=True)):
            yield heir, self.filter(project__owner=heir)
        unfiled = self.filter(Q(project=None) | Q(project__owner__in=leaving), keeper__isnull=False)
        for heir in set(unfiled.exclude(keeper__in=leaving).values_list("keeper", flat=True)):
            yield heir, unfiled.filter(keeper=heir)

    def _private_to(self, user: Visitor) -> Q:
        """Returns the condition for the items outside any project that are a user's to change."""
        return Q(project=None) & kept_by(user.pk or 0)


def hand_over_or_delete(collector: Collector, field: Any, items: Any, using: str) -> None:
    """Deletes a user's items with their account, except those that are part of another user's work."""
    leaving = [user for user in collector.data[field.related_model] if isinstance(user, User)]
    leaving_ids = [user.pk for user in leaving]
    made_by = field.model._meta.get_field("made_by")
    doomed = field.model.objects.filter(owner__in=leaving_ids)
    for user in leaving:
        # The updates run in this order, and these find the items by the owner that the next ones replace.
        for _, inherited in field.model.objects.filter(owner=user.pk, made_by="").heirs(leaving_ids):
            collector.add_field_update(made_by, display_name(user), inherited)
    for heir, inherited in field.model.objects.filter(owner__in=leaving_ids).heirs(leaving_ids):
        collector.add_field_update(field, heir, inherited)
        doomed = doomed.exclude(pk__in=inherited.values("pk"))
    models.CASCADE(collector, field, doomed.light(), using)


def pass_to_project(collector: Collector, field: Any, items: Any, using: str) -> None:
    """Gives a deleted user's lineages in colleagues' projects to their owners. Elsewhere, each owner keeps theirs."""
    leaving = [user.pk for user in collector.data[field.related_model]]
    kept = field.model.objects.filter(keeper__in=leaving)
    for heir, inherited in kept.heirs(leaving):
        collector.add_field_update(field, heir, inherited)
    collector.add_field_update(field, None, kept.filter(Q(project=None) | Q(project__owner__in=leaving)))


# Without these, Django would first read every item whole.
pass_to_project.lazy_sub_objs = True  # type: ignore[attr-defined]
hand_over_or_delete.lazy_sub_objs = True  # type: ignore[attr-defined]


def display_name(user: User) -> str:
    """Returns the name by which reports know a user."""
    return (user.get_full_name() or user.get_username())[:NAME_LENGTH]


class SavedItem(models.Model):
    """Something that a user has saved: a profile or a result. It outlives its project."""

    HEAVY_FIELDS: ClassVar[tuple[str, ...]] = ()

    owner = models.ForeignKey(settings.AUTH_USER_MODEL, hand_over_or_delete, related_name="%(class)ss")
    keeper = models.ForeignKey(
        settings.AUTH_USER_MODEL,
        pass_to_project,
        null=True,
        editable=False,
        related_name="+",
        help_text="Who began its lineage. None stands for its owner.",
    )
    made_by = models.CharField(
        max_length=NAME_LENGTH, blank=True, editable=False, help_text="Who made it, if that is not its owner."
    )
    project = models.ForeignKey(Project, models.SET_NULL, null=True, blank=True, related_name="%(class)ss")
    lineage = models.UUIDField(default=uuid.uuid4, editable=False, db_index=True)
    revision = models.PositiveIntegerField(
        default=1, editable=False, help_text="Its number in its lineage. A profile has that of its last selection."
    )

    objects = SavedQuerySet.as_manager()

    if TYPE_CHECKING:
        name: Any
        created: Any

    class Meta:
        abstract = True

    @property
    def keeper_or_owner_id(self) -> int:
        """The user whose lineage it is part of."""
        return self.keeper_id or self.owner_id

    @property
    def inputs(self) -> dict[str, object]:
        """What it is calculated from and a user can edit, by field."""
        return {}

    @property
    def snapshot(self) -> str:
        """The snapshot of all that a user can edit."""
        return take_snapshot({**self.inputs, "name": self.name, "project": self.project_id})


class SavedResult(SavedItem):
    """A result as it was calculated. Its figures never change."""

    superseded = models.BooleanField(default=False, editable=False, help_text="Whether a later result replaced it.")

    if TYPE_CHECKING:
        version: Any

    class Meta:
        abstract = True

    def supersede_earlier(self) -> None:
        """Makes this finished result stand in place of the earlier ones of its lineage."""
        lineage = type(self).objects.filter(lineage=self.lineage)
        lineage.filter(revision__lt=self.revision, superseded=False).update(superseded=True)
        Project.objects.filter(pk__in=lineage.values("project")).count_revision()
