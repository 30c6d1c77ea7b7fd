"""Load profiles, and the selections stored from them."""

from typing import Any

from django.db import models
from django.db.models.signals import post_delete
from django.dispatch import receiver

from analysis.models.files import LONGEST_FILE_NAME, discard_file, random_name
from analysis.models.formats import PackedJSONField, PackedResultField
from analysis.models.projects import NAME_LENGTH
from analysis.models.saved import SavedItem, SavedResult


def upload_path(profile: "Profile", name: str) -> str:
    """Returns a new name for a profile's file."""
    return random_name(Profile.FOLDER)


class Profile(SavedItem):
    """A named selection request, with its duty file if it has one."""

    FOLDER = "profiles"
    HEAVY_FIELDS = ("request",)

    name = models.CharField(max_length=NAME_LENGTH)
    request = models.JSONField(help_text="A selection request, as the API takes it.")
    duty = models.JSONField(default=dict, editable=False, help_text="The duty's means and peaks.")
    duty_kind = models.CharField("duty", max_length=10, default="segments", editable=False)
    file = models.FileField(upload_to=upload_path, blank=True)
    file_name = models.CharField(max_length=LONGEST_FILE_NAME, blank=True)
    created = models.DateTimeField(auto_now_add=True)
    updated = models.DateTimeField(auto_now=True)

    class Meta:
        ordering = ["-updated", "-id"]
        verbose_name = "load profile"

    def __str__(self) -> str:
        return self.name

    def save(self, *args: Any, **kwargs: Any) -> None:
        """Saves it with its kind of duty, which has a column of its own so that a list need not read the requests."""
        typed = (kind for kind in ("mechanism", "mix") if kind in self.request)
        self.duty_kind = "file" if self.file else next(typed, "segments")
        super().save(*args, **kwargs)

    @property
    def inputs(self) -> dict[str, object]:
        return {**(self.request or {}), "file": self.file.name or ""}


@receiver(post_delete, sender=Profile)
def discard_profile_file(instance: Profile, **signal: object) -> None:
    """Deletes a deleted profile's file."""
    discard_file(instance.file.name)


class Selection(SavedResult):
    """A selection as it was made. It holds all that its report needs, so no later edit can change it."""

    HEAVY_FIELDS = ("request", "ratings", "answer", "curve")

    profile = models.ForeignKey(Profile, models.SET_NULL, null=True, blank=True, related_name="selections")
    name = models.CharField(max_length=NAME_LENGTH)
    request = models.JSONField()
    ratings = PackedJSONField(help_text="The catalog rows of the candidates, as they were.")
    answer = PackedResultField()
    curve = PackedJSONField(help_text="Speed and torque over time, thinned for plotting.")
    recommended = models.CharField(max_length=100, blank=True)
    profile_edited = models.BooleanField(default=False, help_text="Whether its profile's input has changed since.")
    version = models.CharField(max_length=40, help_text="The rvselect version that calculated it.")
    created = models.DateTimeField(auto_now_add=True)

    class Meta:
        ordering = ["-id"]
        verbose_name = "stored selection"

    def __str__(self) -> str:
        return self.name
