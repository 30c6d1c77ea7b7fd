"""From a duty to a design, its strength, its accuracy and its drawing: nothing that the user gave is dropped."""

import io
import re
from html import unescape

import ezdxf
import pytest

from analysis.handover import HandOver
from analysis.jobs.inputs import example_input
from analysis.jobs.kind import Submission
from analysis.jobs.local import run_now
from analysis.jobs.registry import get_kind
from analysis.kinds.accuracy import handover
from analysis.kinds.design import from_duty, next_steps
from analysis.models import Job
from analysis.selection.service import example_request, run_selection
from catalog.models import Material
from catalog.selectors import DEFAULT_MATERIAL
from rvselect.errors import InputError
from tests.support.handover import assert_complete
from tests.support.pages import form_values

pytestmark = pytest.mark.django_db

HAND_OVERS = {
    name: value
    for module in (from_duty, next_steps, handover)
    for name, value in vars(module).items()
    if isinstance(value, HandOver)
}
DUTY = {
    "segments": [{"duration_s": 1, "speed_rpm": 15, "torque_nm": 400}],
    "max_backlash_arcmin": 0.3,
    "max_lost_motion_arcmin": 0.7,
    "external_load": {"moment_nm": 50_000},
    "max_tilt_arcmin": 1,
}
NARROW = {"ratio": 111, "ratio_tolerance": 0, "modules_mm": [1.25], "disc_profile": "modified"}
FEW = {"samples": 20, "recommend": False}


def step(kind, ran, to):
    return next(step for step in get_kind(kind).follow_ups(*ran) if step.kind == to)


def levels(result):
    return {finding["code"]: finding["level"] for finding in result["findings"]}


def drawing(ran):
    content = get_kind("tolerance").downloads["disc.dxf"].render(*ran)
    space = ezdxf.read(io.StringIO(content.decode())).modelspace()
    return space, " ".join(text.dxf.text for text in space.query("TEXT"))


@pytest.mark.parametrize("name", HAND_OVERS)
def test_every_field_is_carried_or_declared(name):
    assert len(HAND_OVERS) == 10
    assert_complete(HAND_OVERS[name])


@pytest.mark.slow
def test_a_dutys_limits_reach_the_drawing_and_its_moment_is_flagged():
    handed = from_duty.from_result(run_selection(DUTY).answer, DUTY)
    assert [item.path for item in handed.left_behind] == ["max_tilt_arcmin"]

    design = run_now("design", handed.request | NARROW)
    strength = run_now("strength", step("design", design, "strength").input)

    for kind, (resolved, result) in (("design", design), ("strength", strength)):
        assert (result.get("best") or result)["cycloid"]["backlash_arcmin"] == 0.3
        assert levels(result)["main_bearing_unchecked"] == "danger"
        assert get_kind(kind).document(resolved, result).headline.tone == "doubtful"
        for to in ("error", "tolerance", "pairing"):
            assert step(kind, (resolved, result), to).input["limits"] == {"lost_motion_arcmin": 0.7}
    to_tolerance = step("strength", strength, "tolerance")
    assert "external_load" in [item.path for item in to_tolerance.left_behind]
    assert "limit of 0.7 arcmin" in drawing(run_now("tolerance", to_tolerance.input | FEW))[1]


def test_a_profile_hands_on_the_same(owner, owner_api):
    profile = owner_api.post("/api/v1/profiles/", {"name": "Axis", **DUTY}).json()["id"]

    _, result = run_now("design", {"profile": profile, **NARROW}, Submission(owner))

    assert (result["best"]["cycloid"]["backlash_arcmin"], result["used"]["max_lost_motion_arcmin"]) == (0.3, 0.7)
    assert {"main_bearing_unchecked", "profile_inputs_unused"} <= levels(result).keys()


def test_a_backlash_above_the_limit_is_refused_and_a_loose_limit_keeps_the_usual_one():
    request = example_input("strength") | {"disc_profile": "modified"}
    request.pop("backlash_arcmin", None)

    with pytest.raises(InputError) as refusal:
        run_now("strength", request | {"backlash_arcmin": 0.5, "max_backlash_arcmin": 0.3})

    assert refusal.value.field == "backlash_arcmin"
    assert run_now("strength", request | {"max_backlash_arcmin": 3})[1]["cycloid"]["backlash_arcmin"] == 0.4


def test_the_main_bearings_load_is_gathered_from_wherever_the_duty_has_it():
    def load(request):
        return from_duty.from_result(run_selection(request).answer, request).request["external_load"]

    segment = {"duration_s": 1, "speed_rpm": 15, "torque_nm": 400, "moment_nm": -70}
    typed = {"radial_n": 2000, "radial_offset_mm": 500}
    assert load({"segments": [segment], "external_load": typed}) == {"radial_n": 2000, "moment_nm": 1070}
    # The table weighs 180 + 4 × 20 kg.
    assert load(example_request("rotary-table"))["axial_n"] == pytest.approx(260 * 9.80665, 1e-5)


@pytest.mark.slow
def test_a_disc_that_failed_is_marked_on_every_drawing_that_follows():
    request = example_input("strength") | {"disc_profile": "modified"}
    passing = run_now("strength", request)
    failing = run_now("strength", request | {"limits": {"cycloid_contact_mpa": 100}})
    error = run_now("error", step("strength", failing, "error").input | {"sweep": {"points": 3, "surface_points": 3}})

    for kind, ran in (("strength", failing), ("error", error)):
        tolerance = run_now("tolerance", step(kind, ran, "tolerance").input | FEW)
        assert levels(tolerance[1])["strength_failed"] == "danger"
        assert "NOT FOR MANUFACTURE. It does not pass" in drawing(tolerance)[1]
    assert "failed_strength_checks" not in step("strength", passing, "tolerance").input


@pytest.mark.slow
def test_the_toleranced_drawing_has_the_openings_of_the_designs_own_wall():
    strength = run_now(
        "strength", example_input("strength") | {"disc_profile": "modified", "limits": {"disc_wall": 0.06}}
    )

    tolerance = run_now("tolerance", step("strength", strength, "tolerance").input | FEW)

    space, _ = drawing(tolerance)
    radii = {circle.dxf.layer: circle.dxf.radius for circle in space.query("CIRCLE")}
    openings = strength[1]["openings"]
    assert (radii["CRANK_HOLES"], radii["BORE"]) == pytest.approx(
        (openings["hole_radius_mm"], openings["bore_radius_mm"])
    )
    assert space.query('*[layer=="WINDOWS"]')
    assert tolerance[0]["post_area_mm2"] == pytest.approx(openings["post_area_mm2"])


def test_the_design_form_lists_what_a_duty_left_behind(client):
    page = client.get(from_duty.design_address(run_selection(DUTY).answer, DUTY) + "&left=<b>&left=segments").text

    assert re.findall(r"<li>(.*?)</li>", page.partition("Not carried over")[2].partition("</details>")[0]) == [
        f"Largest tilt. {from_duty.NO_MAIN_BEARING}"
    ]
    values = form_values(page)
    assert (values["max_backlash_arcmin"], values["external_load.moment_nm"]) == ("0.3", "50000")


def test_a_design_leads_on_to_selective_assembly(client, owner):
    request = example_input("strength") | {"disc_profile": "modified"}
    resolved, result = run_now("strength", request)
    job = Job.objects.create(
        owner=owner, kind="strength", input=request, resolved=resolved, result=result, status="succeeded"
    )
    client.force_login(owner)

    offered = re.findall(
        r'(?:href|action)="([^"]+)"[^<]*(?:<[^>]*>\s*){0,3}Pair measured', client.get(f"/jobs/{job.pk}/").text
    )
    form = client.get(unescape(offered[0]), follow=True)

    assert form.request["PATH_INFO"] == "/jobs/new/pairing/"
    assert float(form_values(form.text)["geometry.eccentricity_mm"]) == request["geometry"]["eccentricity_mm"]


def test_the_strength_form_runs_after_the_default_material_is_renamed(client, owner):
    steel = Material.objects.get(name=DEFAULT_MATERIAL)
    steel.name = "Our usual steel"
    steel.save()
    client.force_login(owner)

    answer = client.post("/jobs/new/strength/", form_values(client.get("/jobs/new/strength/").text))

    assert answer.status_code == 302
    assert Job.objects.get().resolved["used"]["material"] == "Our usual steel"


def test_a_search_with_no_design_offers_no_drawing():
    impossible = NARROW | {"output_torque_nm": 400, "output_speed_rpm": 15, "limits": {"cycloid_contact_mpa": 10}}

    _, result = run_now("design", impossible)

    assert list(get_kind("design").downloads_of(result)) == ["sets.csv"]
