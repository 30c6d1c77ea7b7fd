"""Several axes that are selected for together: a robot's, or a log's."""

from django.db import models
from django.db.models.signals import post_delete
from django.dispatch import receiver

from analysis.models.files import LONGEST_FILE_NAME, discard_file, random_name
from analysis.models.formats import ExactJSONField, PackedResultField
from analysis.models.projects import NAME_LENGTH
from analysis.models.saved import SavedResult
from analysis.models.snapshots import take_snapshot


def upload_path(axes: "AxisSet", name: str) -> str:
    """Returns a new name for an axis set's file."""
    return random_name(AxisSet.FOLDER)


class AxisSet(SavedResult):
    """A request for several axes, with its files and its result.

    It keeps its id when it is run again. The result that it had goes into a superseded row, which has no files.
    """

    FOLDER = "axes"
    HEAVY_FIELDS = ("request", "result")

    name = models.CharField(max_length=NAME_LENGTH)
    request = ExactJSONField(help_text="As it was sent.")
    result = PackedResultField()
    recommended = models.TextField(blank=True, help_text="Each axis's model, or a dash.")
    urdf = models.FileField(upload_to=upload_path, blank=True)
    urdf_name = models.CharField(max_length=LONGEST_FILE_NAME, blank=True)
    file = models.FileField(upload_to=upload_path, blank=True)
    file_name = models.CharField(max_length=LONGEST_FILE_NAME, blank=True)
    version = models.CharField(max_length=40, help_text="The rvselect version that calculated it.")
    created = models.DateTimeField(help_text="When it was calculated.")

    class Meta:
        ordering = ["-created", "-id"]
        default_permissions = ()
        verbose_name = "robot or log"
        verbose_name_plural = "robots and logs"

    def __str__(self) -> str:
        return self.name

    @property
    def inputs(self) -> dict[str, object]:
        """The fields of `robot` count singly, so that a stale save can say which of them changed."""
        request = dict(self.request or {})
        robot = {f"robot.{name}": value for name, value in (request.pop("robot", None) or {}).items()}
        return {**request, **robot, "urdf": self.urdf.name or "", "file": self.file.name or ""}

    @property
    def snapshot(self) -> str:
        """The snapshot also has the revision, since running it again replaces its result."""
        return f"{super().snapshot}&{take_snapshot({'revision': self.revision})}"


@receiver(post_delete, sender=AxisSet)
def discard_set_files(instance: AxisSet, **signal: object) -> None:
    """Deletes a deleted axis set's files."""
    discard_file(instance.urdf.name)
    discard_file(instance.file.name)
