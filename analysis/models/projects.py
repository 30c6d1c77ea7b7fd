"""Projects, and who they are shared with."""

from typing import Self

from django.conf import settings
from django.contrib.auth.base_user import AbstractBaseUser
from django.contrib.auth.models import AnonymousUser
from django.db import models
from django.db.models import F, Q

from analysis.models.snapshots import take_snapshot

NAME_LENGTH = 200
Visitor = AbstractBaseUser | AnonymousUser
"""Whoever sent a request, signed in or not."""


class ProjectQuerySet(models.QuerySet["Project"]):
    def readable(self, user: Visitor) -> Self:
        """Returns the projects that a user owns, or that are shared with them."""
        return self._reached(user)

    def editable(self, user: Visitor) -> Self:
        """Returns the projects that a user owns, or that are shared with them to edit."""
        return self._reached(user, can_edit=True)

    def linked(self) -> Self:
        """Returns the projects whose read-only link works. It does not while the owner is deactivated."""
        return self.exclude(link_key="").filter(owner__is_active=True)

    def count_revision(self) -> None:
        """Raises the revision of these projects' reports, after a change to what they hold."""
        self.update(revision=F("revision") + 1)

    def _reached(self, user: Visitor, **share: bool) -> Self:
        pk = user.pk or 0
        return self.filter(Q(owner=pk) | Q(pk__in=Share.objects.filter(user=pk, **share).values("project")))


class Project(models.Model):
    """A customer's machine: its profiles, selections, robots and jobs."""

    DETAILS = ("name", "customer", "author", "notes")

    owner = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, related_name="projects")
    name = models.CharField(max_length=NAME_LENGTH)
    customer = models.CharField(max_length=NAME_LENGTH, blank=True)
    author = models.CharField(max_length=NAME_LENGTH, blank=True, help_text="Named on its reports.")
    notes = models.TextField(max_length=10_000, blank=True)
    link_key = models.CharField(
        max_length=64, blank=True, db_index=True, editable=False, help_text="The secret of its read-only link, if any."
    )
    revision = models.PositiveIntegerField(default=1, editable=False, help_text="Of its report.")
    created = models.DateTimeField(auto_now_add=True)
    updated = models.DateTimeField(auto_now=True)

    objects = ProjectQuerySet.as_manager()

    class Meta:
        ordering = ["-updated", "-id"]

    def __str__(self) -> str:
        return self.name

    @property
    def snapshot(self) -> str:
        """The snapshot of its details."""
        return take_snapshot({name: getattr(self, name) for name in self.DETAILS})


class Share(models.Model):
    """One colleague's right to read or to edit a project."""

    project = models.ForeignKey(Project, models.CASCADE, related_name="shares")
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, related_name="+")
    can_edit = models.BooleanField(default=False)

    class Meta:
        ordering = ["id"]
        default_permissions = ()
        constraints = [models.UniqueConstraint(fields=["project", "user"], name="one_share_for_each_user")]

    def __str__(self) -> str:
        return f"project {self.project_id} for user {self.user_id}"
