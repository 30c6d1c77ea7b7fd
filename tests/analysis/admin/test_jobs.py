import html

import pytest
from django.contrib.auth.models import Permission
from django.core.files.uploadedfile import SimpleUploadedFile

from analysis.jobs import services
from analysis.jobs.registry import MODULES
from analysis.jobs.runner import Runner
from analysis.models import Chunk, Job
from tests.support.jobs import messages  # noqa: F401

pytestmark = pytest.mark.usefixtures("messages")
JOBS = "/admin/analysis/job/"


def act(client, action, job, **more):
    return client.post(JOBS, {"action": action, "_selected_action": job.pk, **more}, follow=True)


@pytest.mark.slow
def test_submit_watch_and_read_the_result(admin_client):
    form = {"kind": "probe", "input": "{}", "file": SimpleUploadedFile("a.csv", b"6 8")}
    page = admin_client.post(JOBS + "add/", form, follow=True)
    assert page["Refresh"]
    assert "Cancel job" in page.text
    Runner("a").run(Job.objects.get().pk)
    page = admin_client.get(page.request["PATH_INFO"])
    assert "Refresh" not in page
    assert "The sum is &lt;100&gt;." in page.text
    assert '<progress value="100"' in admin_client.get(JOBS).text


@pytest.mark.parametrize("name", MODULES)
def test_the_form_opens_with_an_example_that_is_accepted(admin_client, name):
    initial = admin_client.get(f"{JOBS}add/?kind={name}").context["form"].initial
    assert admin_client.post(JOBS + "add/", initial).status_code == 302
    assert Job.objects.get().kind == name


def test_bad_input_is_shown_and_kept(admin_client):
    page = html.unescape(admin_client.post(JOBS + "add/", {"kind": "probe", "input": '{"numbers": ["x"]}'}).text)
    assert "numbers[0]: Must be a number." in page
    assert '{"numbers": ["x"]}' in page
    assert not Job.objects.exists()


def test_cancel_and_run_again(admin_client, owner, settings):
    settings.MAX_OPEN_JOBS = 1
    job = services.submit(owner, "probe", {})
    assert "was not run again" in act(admin_client, "run_again", job).text
    act(admin_client, "cancel", job)
    act(admin_client, "run_again", job)
    assert list(Job.objects.values_list("owner", "status")) == [(owner.pk, "queued"), (owner.pk, "cancelled")]


def test_a_job_with_chunks_can_be_deleted(admin_client, owner):
    job = services.submit(owner, "probe", {})
    Chunk.objects.create(job=job, job_attempt=1, input={})
    act(admin_client, "delete_selected", job, post="yes")
    assert not Job.objects.exists()


def test_staff_see_only_their_own_jobs_and_need_permission_to_act(client, owner, stranger):
    own, other = services.submit(owner, "probe", {}), services.submit(stranger, "probe", {})
    owner.is_staff = True
    owner.save()
    owner.user_permissions.add(Permission.objects.get(codename="view_job"))
    client.force_login(owner)
    assert list(client.get(JOBS).context["cl"].result_list) == [own]
    assert client.get(f"{JOBS}{other.pk}/change/").status_code == 302
    assert client.get(JOBS + "add/").status_code == 403
    act(client, "cancel", own)
    act(client, "run_again", own)
    assert list(Job.objects.values_list("status", flat=True)) == ["queued", "queued"]
