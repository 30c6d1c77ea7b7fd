import io
import json

import pytest
from django.core.management import call_command

from analysis.jobs.inputs import example_input, resolve_input
from analysis.jobs.local import NOBODY, run_now
from analysis.jobs.registry import get_kind
from analysis.jobs.runner import Runner
from rvselect.mechanics.accuracy import Parts, batches
from rvselect.mechanics.accuracy.reference import MODEL
from tests.analysis.kinds.accuracy.requests import JOBS, KINDS, STIFFNESS, request, shown
from tests.rvselect.mechanics.accuracy.by_scipy import transmission_error
from tests.rvselect.mechanics.accuracy.units import PLAY, break_solves
from tests.support.jobs import messages  # noqa: F401
from tests.support.service import Service

THREE_CRANKS = {
    "error": {"deviations.crank_eccentricity_mm": [0, 0.001, -0.001], "sweep.range_mm": 0.1},
    "tolerance": {"tolerances": {"hole_angle_arcmin": {"lower": 0, "upper": 0.2}}, "recommend": True},
    "pairing": {"carriers": [{"bore_spacing_mm": 0, "crank_eccentricity_mm": [0, 0.001, -0.001]}]},
}


def test_the_reference_values_come_out_under_their_public_names():
    changes = STIFFNESS | {"deviations": {"crank_eccentricity_mm": [-0.005, -0.005]}, "crank_angles": 36}
    resolved, result = run_now("error", request("error", changes))
    loaded = result["loaded"]
    assert (loaded["mean_lag_arcmin"], loaded["lost_motion_arcmin"]) == pytest.approx((1.651, 0.845), rel=0.01)
    assert loaded["transmission_error_arcmin"] == pytest.approx(max(loaded["lag_arcmin"]) - min(loaded["lag_arcmin"]))
    assert (result["verdict"], len(result["sweeps"]), len(result["surfaces"])) == ("pass", 4, 3)
    assert "lost motion 0.918 arcmin (limit 1)" in shown("error", resolved, result)

    linkage = run_now("error", request("error", {"deviations": {"hole_spacing_mm": 0.01}}))[1]["four_bar"]
    rigid = dict(zip(linkage["crank_angle_deg"], linkage["rigid_arcmin"], strict=True))
    assert (rigid[30], rigid[2]) == (pytest.approx(-0.84179, abs=1e-5), None)


def test_a_unit_with_nothing_given_is_called_perfect():
    data = {name: request("error")[name] for name in ("geometry", "output_torque_nm", "sweep", "crank_angles")}
    assert "perfect unit" in run_now("error", data)[1]["warnings"][0]


def test_a_pass_on_the_mean_alone_carries_a_warning():
    result = run_now("error", request("error", {}))[1]
    assert result["verdict"] == "pass"
    assert "at the worst crank angle" in result["warnings"][0]


def test_a_unit_that_fails_between_the_solved_angles_does_not_pass():
    deviations, limit = {"hole_spacing_mm": -0.004}, 0.046
    coarse, fine = (transmission_error(MODEL, Parts.of(2, **PLAY, **deviations), range(0, 360, by)) for by in (30, 1))
    assert coarse < limit < fine
    limits = {"transmission_error_arcmin": limit, "lost_motion_arcmin": 2}
    resolved, result = run_now("error", request("error", STIFFNESS | {"deviations": deviations, "limits": limits}))
    assert (result["verdict"], result["loaded"]["transmission_error_arcmin"]) == ("fail", pytest.approx(fine, rel=1e-3))
    assert "passes at 12 crank angles but not at 360" in shown("error", resolved, result, draw=False)


@KINDS
@pytest.mark.usefixtures("messages")
@pytest.mark.slow
def test_the_api_and_the_command_give_the_same_result(owner_api, tmp_path, kind):
    job = owner_api.post(JOBS, {"kind": kind, "input": request(kind)}).json()
    Runner("a").run(job["id"])
    job = owner_api.get(f"{JOBS}{job['id']}/").json()
    assert job["status"] == "succeeded"
    assert "not been compared with a measured unit" in job["result"]["warnings"][-1]

    (tmp_path / "job.json").write_text(json.dumps(request(kind)))
    call_command(kind, tmp_path / "job.json", "--json", stdout=(output := io.StringIO()), verbosity=0)
    assert json.loads(output.getvalue()) == job["result"]


@KINDS
def test_three_cranks_run_and_lead_on_to_valid_jobs(kind):
    resolved, result = run_now(kind, request(kind, {"geometry.cranks": 3, **THREE_CRANKS[kind]}))
    assert result["unconverged_solves"] == 0
    assert "Cranks n 3" in shown(kind, resolved, result)
    if kind == "error":
        assert result["four_bar"] is None
        assert all(sweep["jammed"][0] and sweep["jammed"][-1] for sweep in result["sweeps"])
    follow_ups = get_kind(kind).follow_ups(resolved, result)
    parts = {"discs": [{"hole_spacing_mm": 0}], "carriers": [{"bore_spacing_mm": 0}]}
    inputs = [(one.kind, one.input | (parts if one.needs_more else {})) for one in follow_ups]
    assert {resolve_input(get_kind(kind), data, NOBODY)["geometry"]["cranks"] for kind, data in inputs} == {3}


@KINDS
def test_when_no_solve_converges_nothing_passes_and_the_report_says_why(monkeypatch, kind):
    # The rated torque is spared, since the default caps rest on it.
    break_solves(monkeypatch, lambda problems: problems.load <= 0)
    resolved, result = run_now(kind, request(kind))
    # The orders of an `error` job are at rated torque: a fine turn as given, as drawn, and for each of three errors.
    assert result["unconverged_solves"] == (result["solves"] - 5 * 360 * (kind == "error")) / 2
    assert result.get("outcome", result).get("passed", 0) == 0
    assert '"pass"' not in json.dumps([result.get(name) for name in ("verdict", "sweeps", "surfaces", "pairs")])
    assert "solves did not converge." in result["warnings"][0]
    assert "solves did not converge." in shown(kind, resolved, result)


def test_the_worst_pair_analysed_alone_has_the_same_figures():
    discs = [{"hole_spacing_mm": 0.002, "hole_diameter_mm": 0.002, "equidistant_mm": -0.001}]
    resolved, result = run_now("pairing", request("pairing", {"discs": discs}))
    (follow_up,) = get_kind("pairing").follow_ups(resolved, result)
    assert (follow_up.input["bearing_clearance_mm"], follow_up.input["equidistant_mm"]) == (0.003, 0.004)
    loaded = run_now("error", follow_up.input | {"sweep": request("error")["sweep"]})[1]["loaded"]
    assert loaded["lost_motion_arcmin"] == pytest.approx(result["pairs"][0]["lost_motion_arcmin"])
    assert len(result["spare_carriers"]) == 12


def test_a_pair_that_jams_on_its_pins_shows_the_interference():
    discs = [{"hole_spacing_mm": 0, "equidistant_mm": -0.007}]
    resolved, result = run_now("pairing", request("pairing", {"discs": discs}))
    assert result["pairs"][0]["jammed"]
    # The disc is 2 µm oversize, and cranks that are off can only press it harder.
    assert result["pairs"][0]["pin_interference_mm"] >= 0.002
    assert "Pin interference Utilisation" in shown("pairing", resolved, result, draw=False)


@pytest.mark.parametrize("cranks", [2, 3])
@pytest.mark.slow
def test_a_designs_geometry_is_valid_input_as_it_is(db, cranks):
    best = run_now("design", example_input(get_kind("design")) | {"cranks": cranks})[1]["best"]
    data = {name: best[name] for name in ("geometry", "output_torque_nm")} | {"sweep": request("error")["sweep"]}
    result = run_now("error", data | {"crank_angles": 12})[1]
    assert (result["verdict"], result["unconverged_solves"]) == ("pass", 0)
    assert result["used"]["geometry"] == best["geometry"]


@pytest.mark.process
def test_one_worker_and_two_give_the_result_of_the_command_line(tmp_path):
    data = request("tolerance", {"samples": 400, "tolerances": {"hole_spacing_mm": {"lower": -0.004, "upper": 0.008}}})
    data |= {"crank_angles": 36}
    assert len(batches.spans(400, 4 * 36)) > 1
    with Service(tmp_path, {"RVSELECT_WEB_PROCESSES": 1}) as service:
        alone = service.wait_for_job(service.submit("tolerance", data))
        service.add_worker()
        shared = service.wait_for_job(service.submit("tolerance", data))
    assert alone["status"] == "succeeded"
    assert alone["result"] == shared["result"] == run_now("tolerance", data)[1]
