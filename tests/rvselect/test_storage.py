import os
import shutil

import pytest
from django.core.files.base import ContentFile
from django.core.files.storage import default_storage

from analysis.models import Profile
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


def test_the_sweep_takes_a_cache_that_was_never_finished(uploads, db):
    for name in ("old.draft", "growing.draft"):
        default_storage.save(f"drafts/{name}", ContentFile(b"1"))
    os.utime(uploads / "drafts/old.draft", (0, 0))

    storage.sweep()

    assert files(uploads) == ["growing.draft"]
