"""What a site notes about itself. None of it is backed up."""

from django.db import models


class SignInFailure(models.Model):
    """A recent wrong password, or one that is being checked. It is a row so that every web process counts it."""

    backed_up = False

    address = models.CharField(max_length=64)
    account = models.CharField(max_length=64, help_text="A keyed hash of the name, which may be a mistyped password.")
    time = models.DateTimeField(db_index=True)
    is_open = models.BooleanField(default=False, help_text="Its password is still being checked.")

    class Meta:
        default_permissions = ()
        indexes = [models.Index(fields=["address", "time"])]

    def __str__(self) -> str:
        return f"{self.address} at {self.time}"


class Preparation(models.Model):
    """Says which migrations and starter catalog the database has been given, so that a command can skip both."""

    backed_up = False

    fingerprint = models.CharField(max_length=64)

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return self.fingerprint


class LiveWorker(models.Model):
    """A worker that has lately said that it is there, on whichever machine."""

    backed_up = False

    name = models.CharField(max_length=100, primary_key=True)
    until = models.DateTimeField(help_text="When it will count as lost, by the database's clock.")

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return self.name
