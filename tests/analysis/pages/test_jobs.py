import dataclasses
import json
import re
from html import unescape

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.utils.html import escape

from analysis.jobs.inputs import example_input, resolve_input
from analysis.jobs.kind import FollowUp, Submission
from analysis.jobs.registry import MODULES, get_kind
from analysis.models import Job
from analysis.saved.kinds import job_document
from tests.support.jobs import messages  # noqa: F401
from tests.support.pages import form_values
from tests.support.results import finished_job

pytestmark = pytest.mark.usefixtures("messages")

SMALL = {
    "design": {"modules_mm": [1.5], "ratio_tolerance": 0.01},
    "tolerance": {"samples": 20, "recommend": False},
    "pairing": {name: example_input("pairing")[name][:2] for name in ("discs", "carriers")},
}


@pytest.fixture
def site(client, owner):
    client.force_login(owner)
    return client


def submit(client, url, changes=None, **files):
    values = form_values(client.get(url).text, changes)
    return client.post(url.partition("?")[0], dict(values.lists()) | files)


def answer(client, page, changes=None):
    return client.post(page.wsgi_request.path, dict(form_values(page.text, changes).lists()))


def open_job(owner, **fields):
    return Job.objects.create(owner=owner, kind="probe", input={"numbers": [5, 6]}, resolved={}, **fields)


@pytest.mark.parametrize("kind", MODULES)
def test_an_untouched_form_runs_the_example(site, kind):
    response = submit(site, f"/jobs/new/{kind}/")
    job = Job.objects.get()
    assert response.url == f"/jobs/{job.pk}/"
    assert job.resolved == resolve_input(get_kind(kind), example_input(get_kind(kind)), Submission())


def test_the_examples_baseline_stays_out_of_a_users_design(site):
    question = submit(site, "/jobs/new/design/", {"power_kw": "1.5", "ratio": "81", "modules_mm": "1.5"})
    assert not Job.objects.exists()
    assert "Baseline:</strong> Sun teeth z1 22" in question.text
    answer(site, question, {"example-keep": "output_speed_rpm"})
    job = Job.objects.get()
    assert job.resolved["baseline"] is None
    assert [job.input[name] for name in ("power_kw", "ratio", "output_speed_rpm")] == [1.5, 81, 15]


@pytest.mark.parametrize("kind", MODULES)
def test_a_blank_form_holds_no_number(site, kind):
    page = site.get(f"/jobs/new/{kind}/?example=blank").text
    assert set(re.findall(r'<input type="text" value="([^"]*)"', page)) == {""}


@pytest.mark.parametrize("kind", MODULES)
@pytest.mark.slow
def test_a_result_has_its_headline_its_pictures_and_steps_that_lose_nothing_in_their_forms(site, owner, kind):
    job = finished_job(owner, kind, example_input(kind) | SMALL.get(kind, {}))
    page = site.get(f"/jobs/{job.pk}/").text
    assert escape(job_document(job).headline.text) in page
    pictures = re.findall(r'src="(/jobs/[^"]+)"', page)
    assert site.get(pictures[-1])["Content-Type"] == "image/svg+xml"
    assert site.get(f"/jobs/{job.pk}/plots/{len(pictures)}.svg").status_code == 404
    for number, step in enumerate(get_kind(kind).follow_ups(job.resolved, job.result)):
        typed = {"discs[0].hole_spacing_mm": "0", "carriers[0].bore_spacing_mm": "0"} if step.needs_more else {}
        parts = {"discs": [{"hole_spacing_mm": 0}], "carriers": [{"bore_spacing_mm": 0}]} if step.needs_more else {}
        answer(site, site.get(f"/jobs/{job.pk}/follow-ups/{number}/", follow=True), typed)
        assert Job.objects.first().resolved == resolve_input(get_kind(step.kind), step.input | parts, Submission())


def test_the_chooser_explains_every_kind_without_sign_in(client):
    page = client.get("/jobs/new/").text
    assert all(escape(get_kind(kind).summary) in page for kind in MODULES)
    assert client.get("/jobs/new/nothing/").status_code == 404


def test_a_design_starts_from_a_profile(site, owner_api, stranger_api):
    duty = {"segments": [{"duration_s": 1, "speed_rpm": 15, "torque_nm": 400}]}
    profile = owner_api.post("/api/v1/profiles/", {"name": "Turntable", **duty}).json()["id"]
    stranger_api.post("/api/v1/profiles/", {"name": "Secret", **duty})
    url = f'/jobs/new/design/?input={{"profile": {profile}, "ratio": 111, "modules_mm": [1.5]}}'
    page = site.get(url).text
    assert f'<option value="{profile}" selected>Turntable</option>' in page
    assert "Secret" not in page
    assert ">case-carburised MQ</option>" in page
    submit(site, url)
    assert Job.objects.get().input == {
        "profile": profile,
        "ratio": 111,
        "modules_mm": [1.5],
        "disc_profile": "modified",
    }


@pytest.mark.parametrize("text", ["{", "[1]", "[" * 3000, '{"geometry": 5}', '{"torque": 1}'])
def test_a_bad_prefill_is_explained(site, text):
    response = site.get("/jobs/new/strength/", {"input": text})
    assert response.status_code == 200
    assert 'class="error-summary"' in response.text


def test_an_error_is_at_its_field_and_the_rest_is_kept(site):
    page = answer(site, submit(site, "/jobs/new/strength/", {"geometry.z1": "ten", "geometry.module_mm": "1,75"})).text
    assert '<p class="error" id="field-geometry-z1-error">Must be a whole number.</p>' in page
    assert form_values(page)["geometry.module_mm"] == "1,75"
    assert not Job.objects.exists()


def test_signing_in_keeps_the_form(client, owner):
    sign_in = submit(client, "/jobs/new/matching/", {"ratio": "81,5"}).url
    assert not Job.objects.exists()
    page = client.post(sign_in, {"username": "owner", "password": "owner-password"}, follow=True).text
    assert form_values(page)["ratio"] == "81,5"


def test_a_sheet_reaches_the_kind(site):
    submit(site, "/jobs/new/probe/?input={}", file=SimpleUploadedFile("a.csv", b"7\n8\n"))
    assert Job.objects.get().resolved["numbers"] == [7, 8]
    refused = submit(site, "/jobs/new/probe/?input={}", file=SimpleUploadedFile("a.csv", b"seven"))
    assert "Not a list of numbers." in refused.text


def test_progress_is_shown_until_the_job_is_cancelled(site, owner):
    job = open_job(owner, status="running", progress=0.4, message="<Sizing>")
    assert "40\u00a0% · &lt;Sizing&gt;" in site.get(f"/jobs/{job.pk}/progress/").text
    assert "was cancelled" in site.post(f"/jobs/{job.pk}/cancel/", follow=True).text
    assert site.get(f"/jobs/{job.pk}/progress/")["HX-Refresh"] == "true"


def test_a_failed_job_says_why_and_can_be_edited_or_run_again(site, owner):
    job = open_job(owner, status="failed", error="Out of <memory>.")
    assert "Out of &lt;memory&gt;." in site.get(f"/jobs/{job.pk}/").text
    assert form_values(site.get(f"/jobs/new/probe/?job={job.pk}").text)["numbers"] == "5, 6"
    again = site.post(f"/jobs/{job.pk}/run-again/").url
    assert again == f"/jobs/{Job.objects.get(status='queued').pk}/"


def test_too_many_open_jobs_is_a_message(site, owner, settings):
    settings.MAX_OPEN_JOBS = 1
    job = open_job(owner)
    assert "already have 1 jobs" in site.post(f"/jobs/{job.pk}/run-again/", follow=True).text
    assert "already have 1 jobs" in submit(site, "/jobs/new/matching/").text


@pytest.mark.slow
def test_a_next_step_opens_its_form_filled_in_and_runs_nothing(site, owner):
    design = finished_job(owner, "design", example_input("design") | SMALL["design"])
    steps = re.findall(r'href="([^"]+/follow-ups/[^"]+)"', site.get(f"/jobs/{design.pk}/").text)
    forms = [site.post(url, follow=True) for url in steps]
    assert Job.objects.count() == 1
    for form in forms:
        answer(site, form)
    started = {job.kind: job.resolved["geometry"] for job in Job.objects.filter(status="queued")}
    assert started["strength"] == started["error"] == design.result["best"]["geometry"]
    assert site.post(f"/jobs/{design.pk}/follow-ups/99/").status_code == 404
    assert site.get(f"/jobs/new/pairing/?after={design.pk}&step=0").status_code == 404


def test_a_step_that_would_refuse_its_input_is_not_offered(site, owner, monkeypatch):
    steps = [FollowUp("Refused", "strength", {}), FollowUp("Accepted", "strength", example_input("strength"))]
    kind = dataclasses.replace(get_kind("probe"), follow_ups=lambda resolved, result: steps)
    monkeypatch.setattr("tests.support.probe.KIND", kind)
    job = finished_job(owner, "probe", {})
    assert re.findall(r'follow-ups/(\d)/">(\w+)', site.get(f"/jobs/{job.pk}/").text) == [("1", "Accepted")]


def test_the_list_has_my_jobs_only_and_deletes_them(site, owner, stranger):
    mine, theirs = open_job(owner), open_job(stranger)
    page = site.get("/jobs/").text
    assert f'href="/jobs/{mine.pk}/"' in page
    assert f'href="/jobs/{theirs.pk}/"' not in page
    assert "Nothing is saved here yet." in site.post(f"/jobs/{mine.pk}/delete/", follow=True).text


def test_another_users_job_is_not_found(site, stranger):
    job = finished_job(stranger, "probe", {})
    for rest in ("", "progress/", "plots/0.svg"):
        assert site.get(f"/jobs/{job.pk}/{rest}").status_code == 404
    for rest in ("cancel/", "run-again/", "follow-ups/0/", "delete/"):
        assert site.post(f"/jobs/{job.pk}/{rest}").status_code == 404
    assert site.get(f"/jobs/new/probe/?job={job.pk}").status_code == 404


def test_a_job_is_listed_and_found_by_its_name(site):
    submit(site, "/jobs/new/matching/", {"job-name": " Axis  <2> "})
    assert Job.objects.get().name == "Axis <2>"
    page = site.get("/jobs/", {"search": "axis"}).text
    assert "Axis &lt;2&gt;" in page
    assert "Ratio 111" in page
    assert "Nothing matches" in site.get("/jobs/", {"search": "wrist"}).text


def test_a_designs_alternative_opens_in_the_strength_form(site, owner):
    design = finished_job(owner, "design", example_input("design") | SMALL["design"])
    links = re.findall(r'href="(alternatives/(\d+)/)"', site.get(f"/jobs/{design.pk}/").text)
    link, number = next(link for link in links if link[1] == "1")
    values = form_values(site.get(f"/jobs/{design.pk}/{link}", follow=True).text)
    row = design.result["sets"][int(number)]
    assert [float(values[f"geometry.{name}"]) for name in ("z1", "z5", "disc_width_mm")] == [
        row[name] for name in ("z1", "z5", "disc_width_mm")
    ]
    assert site.get(f"/jobs/{design.pk}/alternatives/99999/").status_code == 404


def test_ordinary_tolerances_fill_the_form_in(site):
    page = site.get("/jobs/new/tolerance/").text
    ordinary = json.loads(unescape(re.search(r'data-fill="([^"]*)">Ordinary', page)[1]))
    answer(site, submit(site, "/jobs/new/tolerance/", ordinary), {"example-keep-all": "1"})
    assert Job.objects.get().input["tolerances"]["disc_runout_mm"]["upper"] == 0.006


def test_the_errors_of_single_parts_are_typed_for_each_disc_and_crank(site):
    typed = {"deviations.hole_tangential_mm": "5, 0 µm\r\n0, 0", "deviations.disc_runout_mm": "0.01; 0"}
    answer(site, submit(site, "/jobs/new/error/", typed), {"example-keep-all": "1"})
    given = Job.objects.get().input["deviations"]
    assert (given["hole_tangential_mm"], given["disc_runout_mm"]) == ([[0.005, 0], [0, 0]], [0.01, 0])


def test_a_robot_is_edited_on_its_own_page(site):
    assert site.get("/jobs/new/robot/?job=7").url == "/robot/?job=7"
