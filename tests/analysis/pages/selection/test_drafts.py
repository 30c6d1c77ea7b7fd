from datetime import timedelta

import pytest
from django.core.files.storage import default_storage
from django.utils import timezone

from analysis.models import Draft, Upload


def test_what_has_expired_is_closed_and_then_deleted_with_its_file(visitor, member, django_capture_on_commit_callbacks):
    url = visitor.open("/").submit({"way": "trace"}, "clean.csv").submit().url
    name = Upload.objects.get().file.name
    for model in (Draft, Upload):
        model.objects.update(created=timezone.now() - timedelta(hours=25))
    assert visitor.open(url).status == 404
    with django_capture_on_commit_callbacks(execute=True):
        member.open("/").submit()
    assert (Draft.objects.count(), Upload.objects.count(), default_storage.exists(name)) == (1, 0, False)


def test_a_browser_keeps_its_newest_results(visitor, member, settings):
    settings.MAX_DRAFTS = 2
    theirs = member.open("/").submit().url
    urls = [visitor.open("/").submit().url for _ in range(3)]
    assert [visitor.open(url).status for url in urls] == [404, 200, 200]
    assert member.open(theirs).status == 200


@pytest.mark.slow
def test_anonymous_uploads_share_a_limited_room_that_spares_members(visitor, member, settings):
    settings.MAX_ANONYMOUS_DRAFTS_MB = 1
    content = b"time (s),speed (rpm),torque (Nm)\n" + b"".join(b"%d,10,100\n" % step for step in range(17000))
    assert 2**19 / 3 < len(content) < 2**19 / 2
    for who, name in ((member, "kept.csv"), (visitor, "a.csv"), (visitor, "b.csv"), (visitor, "c.csv")):
        who.open("/").submit({"way": "trace"}, name, content)
    assert sorted(Upload.objects.values_list("name", flat=True)) == ["b.csv", "c.csv", "kept.csv"]
