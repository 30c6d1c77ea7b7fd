"""Readiness, and the signs of a full disk that no test can bring about for real."""

import errno
from datetime import timedelta

import psycopg
import pytest
from django.contrib.sessions.backends.db import SessionStore
from django.db import OperationalError
from django.utils import timezone

from analysis.jobs import broker, services, states
from analysis.models import Job
from analysis.serving import presence
from rvselect import disk
from rvselect.models import LiveWorker
from tests.support.jobs import messages  # noqa: F401

pytestmark = [pytest.mark.django_db, pytest.mark.usefixtures("messages")]


def test_a_ready_site_gives_its_queue(client, owner):
    presence.renew("a")
    assert client.get("/readyz").json()["queue"] == {"depth": 0, "running": 0, "oldest_age_s": None}
    for minutes, status in ((60, "failed"), (30, "running"), (10, "queued"), (1, "queued")):
        job = services.submit(owner, "probe", {})
        Job.objects.filter(pk=job.pk).update(status=status, created=states.from_now(-60 * minutes))
    answer = client.get("/readyz")
    assert (answer.status_code, answer.json()["checks"]["workers"]) == (200, {"ok": True, "count": 1})
    assert answer.json()["queue"] == {"depth": 2, "running": 1, "oldest_age_s": pytest.approx(600, abs=120)}


def test_each_fault_is_named_and_leaves_the_health_check_alone(client, settings, monkeypatch):
    def refuse(queue):
        raise broker.BrokerError("redis.internal refuses")

    LiveWorker.objects.create(name="lost", until=timezone.now() - timedelta(minutes=1))
    settings.MIN_FREE_MB = 2**50
    monkeypatch.setattr(broker, "waiting", refuse)
    answer = client.get("/readyz")
    assert answer.status_code == 503
    assert answer.json()["detail"] == "The disk is full, or nearly. The broker does not answer. No worker is running."
    assert b"redis.internal" not in answer.content
    assert client.get("/healthz").status_code == 200


def test_a_session_that_postgresql_has_no_room_for_is_a_507(client, owner, monkeypatch):
    def update(*arguments, **options):
        raise OperationalError from psycopg.errors.DiskFull()

    client.force_login(owner)
    monkeypatch.setattr(SessionStore.get_model_class(), "save", update)
    monkeypatch.setattr(SessionStore, "modified", property(lambda self: True, lambda self, value: None), raising=False)
    answer = client.get("/catalog/")
    assert answer.status_code == 507
    assert b"no space left on the database server" in answer.content


def test_a_quota_is_a_full_disk_and_a_missing_file_is_not():
    assert disk.describe_shortage(OSError(errno.EDQUOT, "Quota exceeded")) == "The disk is full (quota exceeded)."
    assert not disk.is_full(OSError(errno.ENOENT, "No such file"))
