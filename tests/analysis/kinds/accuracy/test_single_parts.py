import io
import json

import ezdxf
import numpy as np
import pytest

from analysis.handover import Handed
from analysis.jobs.inputs import resolve_input
from analysis.jobs.local import NOBODY, run_now
from analysis.jobs.registry import get_kind
from analysis.kinds.accuracy import handover
from rvselect.mechanics.accuracy import tolerance
from rvselect.mechanics.accuracy.bands import ORDINARY
from tests.analysis.kinds.accuracy.requests import STIFFNESS, refusal, request, shown
from tests.rvselect.mechanics.accuracy.units import MODIFIED, NINE_ERRORS

# Few pins make an output turn short.
SMALL_RING = {"geometry.z5": 12, "geometry.z1": 11}
BIG_RING = {"geometry.z5": 100, "geometry.pin_radius_mm": 1, "geometry.eccentricity_mm": 0.4}


def codes(kind, changes):
    return [finding["code"] for finding in run_now(kind, request(kind, changes))[1]["findings"]]


def test_nine_errors_over_an_output_turn():
    changes = {"deviations": NINE_ERRORS, "bearing_clearance_mm": 0, "equidistant_mm": 0, "crank_angles": 72}
    resolved, result = run_now("error", request("error", STIFFNESS | changes | {"sweep.points": 3}))
    loaded, (first, second, *_) = result["loaded"], result["orders"]
    assert 60 * loaded["transmission_error_arcmin"] == pytest.approx(29.96, abs=0.02)
    assert (len(loaded["lag_arcmin"]), loaded["crank_angle_deg"][-1]) == (2880, 40 * 360 - 5)
    assert [first["order"], second["order"]] == [40, 78]
    assert [first["amplitude_arcsec"], second["amplitude_arcsec"]] == pytest.approx([10.92, 3.68], abs=0.02)
    assert [cause["source"] for cause in second["causes"]] == ["groove_tangential_mm", "groove_radial_mm"]
    assert (result["findings"][0]["code"], result["findings"][0]["level"]) == ("jams", "danger")
    words = shown("error", resolved, result)
    assert "Tangential groove position 3.6″" in words
    assert "1.4 to 1.8 times the catalog's" in words


def designed(geometry, equidistant_mm, shift_mm, **more):
    unit = {"geometry": geometry, "output_torque_nm": 412, "equidistant_mm": equidistant_mm, "shift_mm": shift_mm}
    return Handed(unit | more)


@pytest.mark.slow
def test_a_design_goes_on_to_a_toleranced_unit_with_nothing_typed_twice():
    geometry = request("error", SMALL_RING)["geometry"]
    to_error, to_tolerance, _ = handover.from_design(designed(geometry, -0.001692, -0.008092, crank_diameter_mm=15))
    carried = MODIFIED | {"geometry": geometry, "crank_diameter_mm": 15}
    resolved, result = run_now("error", to_error.input | {"sweep": request("error")["sweep"], "crank_angles": 12})
    ordinary = get_kind("error").follow_ups(resolved, result)[1].input
    assert ordinary["tolerances"] == to_tolerance.input["tolerances"]
    assert {name: (band["lower"], band["upper"]) for name, band in ordinary["tolerances"].items()} == ORDINARY

    progress = []
    resolved, result = run_now("tolerance", ordinary | {"samples": 20}, report=lambda done, _: progress.append(done))
    assert progress == sorted(progress)
    assert len(set(progress)) > 5
    shares = [one["variance_share"]["transmission_error_arcmin"] for one in result["contributions"]]
    assert (shares, sum(shares), len(shares)) == (sorted(shares, reverse=True), pytest.approx(1), 10)
    assert "arcsec" in shown("tolerance", resolved, result, draw=False)

    typical, _ = get_kind("tolerance").follow_ups(resolved, result)
    assert all(
        {name: one[name] for name in carried} == carried for one in (to_tolerance.input, ordinary, typical.input)
    )
    found = run_now("error", typical.input | {"sweep": {"points": 3, "surface_points": 3}})[1]
    median = result["outcome"]["distributions"]["transmission_error_arcmin"]["median"]
    assert found["loaded"]["transmission_error_arcmin"] == pytest.approx(median, rel=0.15)
    assert "sun_order_not_whole" in [finding["code"] for finding in found["findings"]]


def test_a_design_that_would_be_refused_leads_nowhere():
    geometry = request("error", {"geometry.pin_radius_mm": 4.6})["geometry"]
    assert handover.from_design(designed(geometry, 0.05, 0.04)) == []


def test_a_band_of_ones_own_replaces_the_ordinary_one():
    data = request("tolerance", {"tolerances": {"disc_runout_mm": {"lower": 0, "upper": 0.002}}})
    bands = resolve_input(get_kind("tolerance"), data | {"ordinary_tolerances": True}, NOBODY)["tolerances"]
    assert (bands.keys(), bands["disc_runout_mm"]["upper"]) == (ORDINARY.keys(), 0.002)


@pytest.mark.parametrize(
    ("kind", "changes", "field", "words"),
    [
        ("error", {"deviations.disc_runout_mm": [0.01]}, "deviations.disc_runout_mm", "each of the 2 discs"),
        ("error", {"deviations.disc_runout_mm": [0, -0.01]}, "deviations.disc_runout_mm[1]", "at least 0"),
        ("error", {"deviations.pin_diameter_mm": [0] * 39}, "deviations.pin_diameter_mm", "40 pins, and has 39"),
        ("error", {"deviations.hole_radial_mm": [[0, 0]]}, "deviations.hole_radial_mm", "list for each of the 2 discs"),
        ("error", {"deviations.hole_radial_mm": [[0, 0], [0] * 3]}, "deviations.hole_radial_mm[1]", "2 cranks"),
        ("error", {"deviations.sun_runout_mm": 0.9}, "deviations.sun_runout_mm", "too large"),
        ("error", {"bearing_clearance_mm": -0.001, "carrier_clearance_mm": 0.001}, "bearing_clearance_mm", "preload"),
        ("error", {"geometry.pin_radius_mm": 4.6, "equidistant_mm": 0.05}, "equidistant_mm", "undercut"),
        (
            "error",
            {"deviations.sun_runout_mm": 0.01, "sweep": {"surface_points": 41, "points": 201}} | BIG_RING,
            "sweep",
            "fewer points",
        ),
        ("error", {"crank_span_mm": 9}, "crank_span_mm", "between the supports"),
        ("error", {"crank_diameter_mm": 72}, "crank_diameter_mm", "overlap"),
        (
            "tolerance",
            {"tolerances.sun_runout_mm": {"lower": -0.001, "upper": 0}},
            "tolerances.sun_runout_mm.lower",
            "reading",
        ),
        (
            "tolerance",
            {"tolerances.carrier_clearance_mm": {"lower": -0.001, "upper": 0}},
            "tolerances.carrier_clearance_mm.lower",
            "less than none",
        ),
        (
            "tolerance",
            {"bearing_clearance_mm": 0, "carrier_clearance_mm": 0.001},
            "tolerances.bearing_clearance_mm.lower",
            "preload",
        ),
    ],
)
def test_impossible_input_is_named(owner_api, kind, changes, field, words):
    fault = refusal(owner_api, kind, request(kind, changes))
    assert (fault["field"], words in fault["message"]) == (f"input.{field}", True)


@pytest.mark.parametrize(
    ("kind", "changes", "code"),
    [
        ("error", {"deviations.lobe_pitch_angle_deg": [0, 90]}, "phase_without_error"),
        (
            "tolerance",
            {"limits": {"preload_share": 0.2, "preload_n": 100, "pin_interference_mm": 1}},
            "preload_share_unused",
        ),
        ("tolerance", {}, "shift_unused"),
        ("tolerance", {"equidistant_mm": -0.004}, "disc_overlaps"),
        ("tolerance", {"equidistant_mm": 0, "bearing_clearance_mm": 0.001}, "many_jam"),
        (
            "tolerance",
            {"distribution": "uniform", "tolerances": {"shift_mm": {"lower": 0, "upper": 0, "distribution": "normal"}}},
            "distribution_unused",
        ),
        (
            "tolerance",
            {"recommend": True, "tolerances": {"disc_runout_mm": {"lower": 0, "upper": 0.002}}},
            "bands_stay",
        ),
    ],
)
def test_an_input_with_no_effect_or_no_sense_gets_a_finding(kind, changes, code):
    assert code in codes(kind, changes)


@pytest.mark.parametrize(("own", "bores"), [({}, [12.88]), ({"crank_diameter_mm": 15}, [])])
def test_a_tolerance_job_draws_its_disc_with_its_bands(own, bores):
    resolved, result = run_now("tolerance", request("tolerance", MODIFIED | own))
    file = get_kind("tolerance").downloads["disc.dxf"].render(resolved, result)
    space = ezdxf.read(io.StringIO(file.decode())).modelspace()
    radii = np.hypot(*(np.array(space.query("*[layer=='DISC']")[0].get_points("xy")) - (1.3, 0)).T)
    assert (radii.max(), radii.min()) == pytest.approx((62.2936, 59.6936), abs=1e-4)
    assert [bore.dxf.radius for bore in space.query("*[layer=='BORE']")] == pytest.approx(bores)
    notes = {note.dxf.text.strip() for note in space.query("TEXT")}
    assert notes >= {"Hole spacing: -0.004 / +0.002 mm", "Bearing clearance: 0.002 -0.001 / +0.001 mm"}


def test_units_beyond_those_that_are_confirmed_get_a_finding(monkeypatch):
    assert "coarse_turn" not in codes("tolerance", {})
    monkeypatch.setattr(tolerance, "MOST_CONFIRMING", 10 * 4 * 360)
    assert "coarse_turn" in codes("tolerance", {})


@pytest.mark.parametrize("kind", ["error", "tolerance", "pairing"])
def test_a_disc_with_no_room_passes_nothing_until_its_cranks_and_posts_are_given(kind):
    resolved, result = run_now(kind, request(kind, {"geometry.z2": 46}))
    assert "no room for crank holes" in shown(kind, resolved, result, draw=False)
    assert '"verdict": "pass"' not in json.dumps(result)
    assert result.get("outcome", result).get("passed", 0) == 0
    assert "no_room" not in codes(kind, {"geometry.z2": 46, "crank_diameter_mm": 5, "post_area_mm2": 300})
