"""Jobs and their chunks. The row is the truth about a job; a message only tells a worker to look at it."""

import uuid
from typing import Self

from django.db import models
from django.db.models.functions import Now

from analysis.models.formats import ExactJSONField, ResultField
from analysis.models.projects import NAME_LENGTH
from analysis.models.saved import SavedQuerySet, SavedResult

INTERNAL_KINDS = ("log",)
"""The kinds of job that the pages start and delete for their own ends. They are not a user's saved work."""


class JobQuerySet(SavedQuerySet["Job"]):
    def listed(self) -> Self:
        """Leaves out the jobs of internal kinds."""
        return self.exclude(kind__in=INTERNAL_KINDS)


class Job(SavedResult):
    """One calculation, with all of its input. Its times come from the database's clock."""

    class Status(models.TextChoices):
        QUEUED = "queued"
        RUNNING = "running"
        SUCCEEDED = "succeeded"
        FAILED = "failed"
        CANCELLED = "cancelled"

    OPEN = (Status.QUEUED, Status.RUNNING)
    HEAVY_FIELDS = ("input", "resolved", "result", "log")

    kind = models.CharField(max_length=40)
    name = models.CharField(max_length=NAME_LENGTH, blank=True, default="")
    input = ExactJSONField(help_text="The input as it was sent.")
    resolved = ExactJSONField(help_text="The input with its defaults, materials, profile and sheet filled in.")
    status = models.CharField(max_length=10, choices=Status, default=Status.QUEUED, db_index=True)
    progress = models.FloatField(default=0, help_text="The share done, from 0 to 1.")
    message = models.CharField(max_length=200, blank=True, help_text="What the job is doing now.")
    result = ResultField(null=True, blank=True)
    error = models.TextField(blank=True, help_text="Why the job failed.")
    log = models.TextField(blank=True, help_text="One line for each start, interruption and end.")
    version = models.CharField(max_length=40, blank=True, help_text="The rvselect version that calculated it.")
    created = models.DateTimeField(db_default=Now())
    started = models.DateTimeField(null=True, blank=True)
    finished = models.DateTimeField(null=True, blank=True)

    last_revision = models.PositiveIntegerField(default=1, help_text="Of its lineage, even if that one is deleted.")
    attempt = models.PositiveIntegerField(default=0, help_text="Counts starts. Only the latest may write.")
    lost_attempts = models.PositiveIntegerField(default=0, help_text="Counts starts whose worker died.")
    worker = models.CharField(max_length=100, blank=True)
    sent = models.DateTimeField(null=True, blank=True, db_index=True, help_text="When its message was last sent.")
    lease = models.DateTimeField(null=True, blank=True, help_text="When its worker will count as lost.")
    deadline = models.DateTimeField(null=True, blank=True)

    objects = JobQuerySet.as_manager()  # type: ignore[misc]

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        return self.name or f"{self.kind} job {self.pk}"

    @property
    def is_open(self) -> bool:
        """Whether it is queued or running."""
        return self.status in self.OPEN


class Chunk(models.Model):
    """A share of one attempt's work that any worker may take. It is free while it has no result and no live lease."""

    job = models.ForeignKey(Job, models.CASCADE, related_name="chunks")
    job_attempt = models.PositiveIntegerField()
    input = ExactJSONField()
    result = ExactJSONField(null=True, blank=True)
    done = models.BooleanField(default=False)
    attempt = models.PositiveIntegerField(default=0)
    lost_attempts = models.PositiveIntegerField(default=0)
    worker = models.CharField(max_length=100, blank=True)
    lease = models.DateTimeField(null=True, blank=True)

    class Meta:
        ordering = ["id"]
        default_permissions = ()

    def __str__(self) -> str:
        return f"chunk {self.pk} of job {self.job_id}"


class Installation(models.Model):
    """The one row that tells this database from any other, and remembers that it has been served before."""

    key = models.UUIDField(default=uuid.uuid4)
    served = models.BooleanField(default=False)

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return self.key.hex

    @classmethod
    def get(cls) -> "Installation":
        """Returns the row, and makes it if there is none."""
        return cls.objects.get_or_create(pk=1)[0]
