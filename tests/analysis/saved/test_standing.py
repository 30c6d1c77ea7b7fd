import pytest

from analysis.models import AxisSet, Job, Selection
from analysis.saved.corrections import CORRECTIONS, RELEASES, corrections_of
from analysis.saved.kinds import kind_of
from catalog.models import Material, Motor, Reducer
from rvselect import __version__
from tests.analysis.robots.conftest import parts
from tests.analysis.saved.support import UNITS, cells_of, codes, duty, finish, reported, text_of
from tests.release.recorded import RELEASES as PINNED
from tests.release.recorded import stored_rows
from tests.support.results import finished_job
from tests.support.robots import beam

CHANGED = "The catalog has changed"
LIFT = {"robot": {"moves": [{"to_deg": [30], "time_s": 2}, {"to_deg": [0], "time_s": 2}]}, **UNITS}


def edit(entry, name, **figures):
    row = entry.named(name)
    for field, value in figures.items():
        setattr(row, field, value)
    row.save()


def stored_job(release, kind, owner):
    """The first job of a kind that a release stored, as an upgrade leaves it."""
    rows = stored_rows(next(path for path in PINNED if path.name == release))["analysis_job"]
    row = next(row for row in rows if row["kind"] == kind and row["result"])
    fields = {name: row[name] for name in ("kind", "input", "resolved", "status", "version", "finished")}
    result = row["result"] | ({"result_format": 1} if release == "99deb41" else {})
    return Job.objects.create(owner=owner, result=result, **fields).pk


@pytest.mark.slow
def test_every_kind_of_result_tells_of_a_changed_rating_everywhere(ann, project, client):
    selection = ann.select(ann.profile(100, project))
    axes = ann.do("post", "axis-sets/", parts({"name": "Arm", "project": project, **LIFT}, beam()), format="multipart")
    request = {"kind": "robot", "project": project, "input": LIFT}
    job = finish(ann.do("post", "jobs/", parts(request, beam()), format="multipart")["id"])
    link = ann.do("post", f"projects/{project}/link/")["link"]
    assert [verdict for *_, verdict in reported(project)] == ["pass"] * 3

    edit(Reducer, "RV-25N", rated_life_h=60)

    change = {"model": "RV-25N", "field": "rated_life_h", "was": 6000, "now": 60}
    results = [("selections", "selections", "selection", selection), ("axis-sets", "axes", "axes", axes["id"])]
    for route, page, kind, pk in [*results, ("jobs", "jobs", "job", job)]:
        assert ann.do("get", f"{route}/{pk}/")["rating_changes"] == [change]
        assert CHANGED in cells_of(ann.ask("get", f"{route}/{pk}/report.xlsx"))
        for shown in (ann.browser.get(f"/{page}/{pk}/"), client.get(f"{link}{kind}/{pk}/")):
            assert (CHANGED in shown.text, shown.context["headline"].tone) == (True, "doubtful")
    assert CHANGED in ann.browser.get(f"/axes/{axes['id']}/0/").text
    assert CHANGED in cells_of(ann.ask("get", f"projects/{project}/report.xlsx"))
    assert [verdict for *_, verdict in reported(project)] == ["warning"] * 3

    ann.browser.post(f"/axes/{axes['id']}/run-again/")
    again = finish(ann.do("post", f"jobs/{job}/run-again/")["id"])
    assert not ann.do("get", f"axis-sets/{axes['id']}/")["ratings_changed"]
    assert not ann.do("get", f"jobs/{again}/")["ratings_changed"]


def test_only_a_figure_of_the_chosen_unit_puts_a_pass_in_doubt(ann, project):
    address = f"/selections/{ann.select(ann.profile(100, project))}/"

    edit(Reducer, "RV-25N", source="Reworded")
    assert CHANGED not in ann.browser.get(address).text
    edit(Reducer, "RV-160N", rated_life_h=60)
    assert CHANGED in ann.browser.get(address).text
    assert reported(project)[0][-1] == "pass"


def test_a_changed_motor_is_told_of(ann):
    request = duty(100) | {"name": "Driven", "motor": {"search": {}}, "load_inertia_kgm2": 1}
    address = f"selections/{ann.select(ann.do('post', 'profiles/', request)['id'])}/"
    model = ann.do("get", address)["candidates"][0]["drive"]["motor_model"]

    Motor.named(model).delete()

    assert ann.do("get", address)["rating_changes"] == [{"model": model, "field": "model", "was": model, "now": None}]
    assert ann.browser.get(f"/{address}").context["headline"].tone == "doubtful"


def test_a_changed_material_is_told_of(ann):
    job = finished_job(ann.user, "strength")
    used = job.resolved["materials"][0]
    field = next(name for name in Material.NUMBERS if used.get(name))

    edit(Material, used["name"], **{field: used[field] * 0.9})

    assert [change["field"] for change in ann.do("get", f"jobs/{job.pk}/")["rating_changes"]] == [field]
    assert CHANGED in ann.browser.get(f"/jobs/{job.pk}/").text


def test_the_first_releases_strength_job_says_that_its_method_has_changed_until_it_is_run_again(ann):
    job = stored_job("99deb41", "strength", ann.user)

    result = ann.do("get", f"jobs/{job}/")["result"]
    assert (codes(result)[0], result["findings"][0]["level"]) == ("method_changed", "danger")
    assert "crank_bearing_life" in result["findings"][0]["values"]["corrections"]
    assert "result_format" not in result
    page = ann.browser.get(f"/jobs/{job}/")
    assert (page.context["headline"].tone, "Run again" in text_of(page)) == ("doubtful", True)
    assert result["findings"][0]["message"] in cells_of(ann.ask("get", f"jobs/{job}/report.xlsx"))

    again = ann.do("get", f"jobs/{finish(ann.do('post', f'jobs/{job}/run-again/')['id'])}/")
    assert ("method_changed" in codes(again["result"]), again["version"]) == (False, __version__)


@pytest.mark.parametrize("release", ["99deb41", "d53051d"])
def test_a_job_that_no_correction_concerns_is_not_marked(ann, release):
    assert "method_changed" not in codes(ann.do("get", f"jobs/{stored_job(release, 'matching', ann.user)}/")["result"])


def test_a_selection_is_marked_by_its_release_and_its_input(ann):
    motor = {"max_speed_rpm": 3000, "peak_torque_nm": 9, "rated_torque_nm": 3, "inertia_kgm2": 0.001}
    plain = ann.select(ann.profile())
    driven = ann.select(ann.do("post", "profiles/", duty(100) | {"name": "A", "motor": motor})["id"])

    def corrections(pk):
        selection = Selection.objects.get(pk=pk)
        return [correction.code for correction in corrections_of(kind_of(selection).record(selection))]

    assert corrections(driven) == []
    Selection.objects.update(version="0.1.0")
    assert (corrections(plain), corrections(driven)) == ([], ["motor_checks"])
    for selection in Selection.objects.all():
        selection.answer["result_format"] = 1
        selection.save()
    assert (corrections(plain), corrections(driven)) == ([], ["motor_friction", "motor_checks"])
    assert codes(ann.do("get", f"selections/{driven}/"))[0] == "method_changed"


def test_an_earlier_releases_robot_is_marked(ann):
    axes = ann.do("post", "axis-sets/", parts({"name": "Arm", **LIFT}, beam()), format="multipart")["id"]
    AxisSet.objects.update(version="0.1.0")

    assert codes(ann.do("get", f"axis-sets/{axes}/")["result"])[0] == "method_changed"
    assert "method_changed" not in codes(ann.do("patch", f"axis-sets/{axes}/", {})["result"])


def test_the_table_of_corrections_knows_this_release():
    assert RELEASES[-1] == __version__
    assert {correction.corrected_in for correction in CORRECTIONS} <= set(RELEASES)
    assert len({correction.code for correction in CORRECTIONS}) == len(CORRECTIONS)
