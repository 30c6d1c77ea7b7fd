"""What the pages keep for one browser until it is saved or expires."""

import uuid

from django.db import models
from django.db.models.signals import post_delete
from django.dispatch import receiver

from analysis.models.axes import AxisSet
from analysis.models.files import LONGEST_FILE_NAME, discard_file, random_name
from analysis.models.formats import ExactJSONField, ResultField, Versioned
from analysis.models.profiles import Profile


def draft_path(upload: "Upload", name: str) -> str:
    """Returns a new name for an upload."""
    return random_name(Upload.FOLDER)


class Unsaved(models.Model):
    """A row that only the browser that made it can reach."""

    backed_up = False

    id = models.UUIDField(primary_key=True, default=uuid.uuid4)
    holder = models.CharField(max_length=40, db_index=True, help_text="A secret in the browser's session.")
    anonymous = models.BooleanField()
    size = models.PositiveBigIntegerField(help_text="In bytes.")
    created = models.DateTimeField(auto_now_add=True, db_index=True)

    class Meta:
        abstract = True

    def __str__(self) -> str:
        return str(self.pk)


class Upload(Unsaved):
    """A log or a URDF, kept while its form is filled in and its result is worked on."""

    FOLDER = "drafts"

    file = models.FileField(upload_to=draft_path)
    name = models.CharField(max_length=LONGEST_FILE_NAME)

    def __str__(self) -> str:
        return self.name


@receiver(post_delete, sender=Upload)
def discard_upload_file(instance: Upload, **signal: object) -> None:
    """Deletes a deleted upload's file."""
    discard_file(instance.file.name)


class UnsavedResult(Unsaved):
    """A result that can be saved, as new work or in place of the work that its form was opened from."""

    opened_as = models.TextField(blank=True, help_text="The snapshot of the work that is being edited.")
    typed = models.JSONField(default=dict, help_text="The name and project of a save that has not gone through.")

    class Meta:
        abstract = True

    @property
    def edited(self) -> Profile | AxisSet | None:
        """The saved work that is being edited."""
        raise NotImplementedError


class Draft(UnsavedResult):
    """A selection that is not saved. It has the fields of a stored one, so one page shows both."""

    upload = models.ForeignKey(Upload, models.CASCADE, null=True)
    profile = models.ForeignKey(Profile, models.SET_NULL, null=True, help_text="The profile that is being edited.")
    request = models.JSONField(help_text="As it was typed, with no defaults filled in.")
    ratings = models.JSONField()
    answer = Versioned()
    curve = models.JSONField()

    @property
    def edited(self) -> Profile | None:
        return self.profile


class AxesDraft(UnsavedResult):
    """A result for several axes that is not saved. A robot with no `urdf` and no template is the example."""

    saved = models.ForeignKey(AxisSet, models.SET_NULL, null=True, help_text="The set that is being edited.")
    urdf = models.ForeignKey(Upload, models.CASCADE, null=True, related_name="+")
    file = models.ForeignKey(Upload, models.CASCADE, null=True, related_name="+")
    request = ExactJSONField()
    result = ResultField()

    @property
    def edited(self) -> AxisSet | None:
        return self.saved
