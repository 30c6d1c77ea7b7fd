import os
import shutil

import pytest
from django.core.files.base import ContentFile
from django.core.files.storage import default_storage

from analysis.models import Profile
from analysis.serving.housekeeping import sweep_parsed_logs
from rvselect import storage


@pytest.fixture(autouse=True)
def uploads(settings, tmp_path):
    settings.MEDIA_ROOT = tmp_path
    return tmp_path


def files(folder):
    return sorted(path.name for path in folder.rglob("*") if path.is_file())


def test_the_sweep_takes_only_what_a_killed_request_left_unused(uploads, owner):
    default_storage.save("profiles/of-another-database", ContentFile(b"1"))
    with storage.journal():
        default_storage.save("profiles/cut-off", ContentFile(b"2"))
        Profile.objects.create(owner=owner, request={}, file=default_storage.save("profiles/saved", ContentFile(b"3")))
        (journal,) = (uploads / storage.JOURNALS).iterdir()

        storage.sweep()
        assert files(uploads / "profiles") == ["cut-off", "of-another-database", "saved"]

        # A kill leaves the journal as it is, and frees its lock.
        shutil.copy(journal, journal.with_name("of-a-dead-request"))

    storage.sweep()
    assert files(uploads) == ["of-another-database", "saved"]


def test_the_sweep_takes_parsed_columns_that_lack_their_upload_or_were_never_finished(uploads):
    for name in ("log", "log.parsed/whole", "log.parsed/old.draft", "log.parsed/growing.draft", "gone.parsed/orphan"):
        default_storage.save(f"drafts/{name}", ContentFile(b"1"))
    os.utime(uploads / "drafts/log.parsed/old.draft", (0, 0))

    sweep_parsed_logs()

    assert files(uploads) == ["growing.draft", "log", "whole"]
