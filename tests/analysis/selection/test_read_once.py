"""A stored log is parsed once, by a job if it is large, and what is kept of it comes and goes with the upload."""

import io
import re
import shutil
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
from django.core.files import File
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from analysis.jobs.runner import Runner
from analysis.models import Job, Profile, Selection, Upload
from analysis.models.files import open_stored, storing
from analysis.pages.log_reading import pending_reading
from analysis.selection.log_files import open_with_progress, opened_log
from analysis.selection.logs import read_axes, read_log
from rvselect.tables.formats.cache import Cache
from tests.analysis.pages.selection.conftest import member  # noqa: F401
from tests.support.jobs import messages  # noqa: F401
from tests.support.pages import form_values
from tests.tables.support import MOVE, SI, field

BAG = field("joint-states.mcap")


@pytest.fixture(autouse=True)
def uploads(settings, tmp_path):
    settings.MEDIA_ROOT = tmp_path
    return tmp_path


@pytest.fixture
def parses(monkeypatch):
    """The keys of what is parsed, and not found among the kept columns."""
    keys = []
    remember = Cache.remember

    def counting(cache, key, parse, is_choice=False):
        def counted():
            keys.append(key)
            return parse()

        return remember(cache, key, counted, is_choice)

    monkeypatch.setattr(Cache, "remember", counting)
    return keys


@pytest.fixture
def pending(rf, owner, settings, messages):  # noqa: F811
    settings.LOG_JOB_MB = 0

    def ask(name, trace, **posted):
        request = rf.post("/", posted)
        request.user = owner
        with open_stored(name) as file:
            return pending_reading(request, file, trace)

    return ask


def stored(content):
    with storing(io.BytesIO(content), "uploads") as name:
        return name


def torque(name, trace):
    with open_stored(name) as file:
        return read_log(file, trace)[0].torque_nm.tolist()


def test_every_reading_of_a_stored_bag_shares_one_parse(parses):
    name = stored(BAG)
    first = torque(name, {"axis": 2})
    with open_stored(name) as file:
        axes = read_axes(File(file.file, "the user's name.mcap"), {})
    assert parses == ["bag"]
    assert first == axes[1].cycle.torque_nm.tolist() == read_log(io.BytesIO(BAG), {"axis": 2})[0].torque_nm.tolist()


def test_lost_or_damaged_columns_are_parsed_again(uploads, parses):
    name = stored(BAG)
    first = torque(name, {"axis": 2})
    (entry,) = uploads.rglob("*.parsed/*.parsed")
    entry.write_bytes(entry.read_bytes()[:-100])
    assert torque(name, {"axis": 2}) == first
    shutil.rmtree(entry.parent)
    assert torque(name, {"axis": 2}) == first
    assert parses == ["bag"] * 3


def test_a_profile_keeps_its_columns_through_edits_and_copies_and_takes_them_with_it(
    owner_api, uploads, parses, django_capture_on_commit_callbacks
):
    parts = {"file": SimpleUploadedFile("log.mcap", BAG), "request": '{"name": "Arm", "trace": {"axis": 2}}'}
    route = f"/api/v1/profiles/{owner_api.post('/api/v1/profiles/', parts, format='multipart').json()['id']}/"
    assert owner_api.patch(route, {"name": "Elbow", "trace": {"axis": 3}}, format="json").status_code == 200
    copy = owner_api.post(f"{route}copy/").json()["id"]
    with django_capture_on_commit_callbacks(execute=True):
        assert owner_api.delete(route).status_code == 204
    selection = owner_api.post(f"/api/v1/profiles/{copy}/select/").json()
    assert parses == ["bag"]
    with django_capture_on_commit_callbacks(execute=True):
        owner_api.delete(f"/api/v1/selections/{selection['id']}/")
        Profile.objects.all().delete()
    assert [path for path in uploads.rglob("*") if path.is_file()] == []


def test_a_large_bag_is_parsed_by_one_job_for_every_axis(pending, parses):
    name = stored(BAG)
    job = pending(name, {})
    assert (pending(name, {}), parses) == (job, [])
    Runner("worker").run(job.pk)
    assert parses == ["bag"]
    assert (pending(name, {}), pending(name, {"axis": "2"}), Job.objects.count()) == (None, None, 0)
    assert torque(name, {"axis": "2"})
    assert parses == ["bag"]


def test_the_pages_parse_a_large_bag_once_from_upload_to_headroom(member, settings, messages, parses):  # noqa: F811
    settings.LOG_JOB_MB = 0
    page = member.open("/?example=blank").submit({"way": "trace"}, "arm.mcap", BAG)
    assert ("<progress" in page.html, parses) == (True, [])
    Runner("worker").run(Job.objects.get().pk)
    assert page.submit({"look": "1"}).error_at("trace.axis")
    page.submit({"trace.axis": "2", "look": "1"}).submit().save("Shoulder")
    selection = Selection.objects.get()
    assert page.open(f"/selections/{selection.pk}/headroom/?model={selection.recommended}").status == 200
    assert selection.answer["duty"]["mean_torque_nm"] == pytest.approx(MOVE[0], abs=0.01)
    assert (parses, Job.objects.count()) == (["bag"], 0)


def test_the_robots_page_has_a_large_bag_opened_by_a_job(member, settings, messages, parses):  # noqa: F811
    settings.LOG_JOB_MB = 0
    page = member.open(reverse("robot"))
    form = dict(form_values(re.search(r'<form id="axes-form".*?</form>', page.html, re.DOTALL)[0]).lists())
    assert "<progress" in page.post(page.url, form | {"file": SimpleUploadedFile("arm.mcap", BAG)}).html
    poll = {"file-key": Upload.objects.get().pk, "poll": "1"}
    assert ("<progress" in page.post(page.url, poll).html, parses) == (True, [])
    Runner("worker").run(Job.objects.get().pk)
    assert "<progress" not in page.post(page.url, poll).html
    assert (parses, Job.objects.count()) == (["bag"], 0)


def test_a_large_text_has_a_job_for_each_choice_of_columns_and_none_for_a_window(pending, parses):
    name = stored(field("six-axis.csv"))
    trace = SI | {"axis": "2"}
    Runner("worker").run(pending(name, trace).pk)
    parses.clear()
    assert pending(name, trace | {"start_s": 1}) is None
    assert torque(name, trace | {"start_s": 1})
    assert parses == []
    assert pending(name, trace | {"axis": "3"}) is not None


def test_the_page_goes_on_by_itself_if_the_file_is_faulty_or_the_user_will_not_wait(pending):
    faulty = stored(b"time (s),speed (rpm),torque (Nm)\n0,1,1\n1,x,1\n2,1,1\n")
    Runner("worker").run(pending(faulty, {}).pk)
    assert pending(faulty, {}) is None
    name = stored(BAG)
    assert pending(name, {}) is not None
    assert (pending(name, {}, look="now"), Job.objects.count()) == (None, 0)


def test_a_small_file_needs_no_job(pending, settings):
    settings.LOG_JOB_MB = 1
    assert pending(stored(BAG), {}) is None


def test_the_kind_cannot_be_submitted(owner_api):
    parts = {"file": SimpleUploadedFile("log.mcap", BAG), "request": '{"kind": "log", "input": {}}'}
    assert owner_api.post("/api/v1/jobs/", parts, format="multipart").status_code == 400
    assert not Job.objects.exists()


def test_progress_follows_the_share_that_is_read(uploads):
    shares = []
    with open_with_progress(Path(uploads, stored(BAG)), shares.append) as file:
        read_log(file, {"axis": 2})
    assert (shares[0] < 0.5, shares[-1] > 0.9, bool((np.diff(shares) >= 0).all())) == (True, True, True)


def test_large_files_wait_for_their_turn_and_parsed_ones_do_not(settings):
    settings.LOG_JOB_MB = 0
    name = stored(BAG)
    torque(name, {"axis": 2})
    entered = threading.Event()

    def enter():
        with opened_log(io.BytesIO(BAG), "second"):
            entered.set()

    with ThreadPoolExecutor(2) as pool, opened_log(io.BytesIO(BAG), "first"):
        pool.submit(enter)
        assert pool.submit(torque, name, {"axis": 2}).result(timeout=60)
        assert not entered.wait(0.05)
    assert entered.is_set()


def test_a_log_that_is_deleted_after_it_was_opened_is_read_and_leaves_nothing(uploads):
    name = stored(BAG)
    with open_stored(name) as file:
        (uploads / name).unlink()
        assert read_axes(file, {})

    name = stored(BAG)
    with open_stored(name) as file, opened_log(file, "any") as log:
        (uploads / name).unlink()
        log.cache.remember("columns", list)

    assert not list(uploads.glob("uploads/*"))
