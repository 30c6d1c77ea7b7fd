import math

import pytest

from analysis.kinds.design import search
from analysis.models import Job
from analysis.reports import text
from rvselect.mechanics.design.search import OBSTACLES
from rvselect.wording.design import searches
from tests.analysis.kinds.design.inputs import DESIGN, MATCHING, TARGET, document, follow_ups

SEGMENTS = [
    {"duration_s": 0.2, "speed_rpm": 10, "torque_nm": 600},
    {"duration_s": 0.5, "speed_rpm": 20, "torque_nm": 150},
    {"duration_s": 0.2, "speed_rpm": 10, "torque_nm": 300},
]


@pytest.fixture
def profile(owner_api):
    request = {"name": "Indexing", "segments": SEGMENTS, "required_life_h": 15_000}
    return owner_api.post("/api/v1/profiles/", request).json()["id"]


def test_the_published_case_is_sized_at_one_torque_and_its_best_passes_as_a_strength_job(run):
    result = run("design", MATCHING)
    best, sets, front = result["best"], result["sets"], result["pareto"]
    assert len(sets) == 1155
    assert best["volume_cm3"] == min(row["volume_cm3"] or math.inf for row in sets) == front[0]["volume_cm3"]
    torque = 9550 * 2.26 * max(row["efficiency"] for row in sets) / 15
    assert [design["output_torque_nm"] for design in [best, *front]] == pytest.approx([torque] * (len(front) + 1))
    assert {check["status"] for design in front for check in design["checks"]} == {"pass"}
    assert len(front) == sum(row["pareto"] for row in sets) > 1
    for design in (front[-1], best):
        request = {"geometry": design["geometry"], "output_torque_nm": design["output_torque_nm"]}
        proof = run("strength", request | {"output_speed_rpm": 15})
        assert (proof["verdict"], proof["volume_cm3"]) == ("pass", design["volume_cm3"])
    assert run("error", request)["loaded"]["mean_lag_arcmin"] > 0


def test_the_follow_ups_carry_every_option(run):
    options = {
        "cranks": 3,
        "required_life_h": 9000,
        "peak_torque_nm": 2000,
        "material": "nitrided nitriding steel ME",
        "planet_material": "case-carburised MQ",
        "reversing_load": False,
        "factors": {"KHbeta": 1.3, "ZNT": [1, 0.95]},
        "limits": {"cycloid_contact_mpa": 1300},
        "efficiencies": {"cycloid": 0.997},
    }
    result, steps = run("design", DESIGN | options), follow_ups()
    proof = run("strength", steps["strength"])
    assert (proof["verdict"], proof["used"], proof["checks"]) == ("pass", result["used"], result["best"]["checks"])
    assert proof["geometry"]["cranks"] == 3
    assert run("error", steps["error"])["loaded"]["mean_lag_arcmin"] > 0


def test_a_required_life_constrains_the_bearings_and_costs_volume(run):
    free, lasting = (run("design", DESIGN | life)["best"] for life in ({}, {"required_life_h": 20_000}))
    assert free["crank_bearing"]["life_h"] < 20_000 <= lasting["crank_bearing"]["life_h"]
    assert free["volume_cm3"] < lasting["volume_cm3"]


def test_a_profile_gives_its_mean_load_its_peaks_and_its_life(run, profile):
    result = run("design", TARGET | {"profile": profile, "modules_mm": [1]})
    used, best = result["used"], result["best"]
    assert (used["output_torque_nm"], used["output_speed_rpm"]) == pytest.approx((348.86, 15.556), abs=0.005)
    assert (used["peak_torque_nm"], used["peak_speed_rpm"], used["required_life_h"]) == (600, 20, 15_000)
    assert best["gears"]["peak"]["tangential_force_n"] / best["gears"]["tangential_force_n"] == pytest.approx(
        600 / 348.86, 1e-4
    )
    assert best["crank_bearing"]["life_h"] >= 15_000
    assert result["profile"] == {"id": profile, "name": "Indexing"}
    request = {"profile": profile, "geometry": best["geometry"]}
    assert run("strength", request)["checks"] == best["checks"]
    assert run("strength", request | {"peak_torque_nm": 1700})["verdict"] == "fail"


def test_a_profiles_emergency_stop_is_checked_unless_it_is_turned_off_and_then_that_is_a_danger(run, owner_api):
    stop = {"torque_nm": 1700, "speed_rpm": 25, "duration_s": 0.05, "count": 1000}
    saved = {"name": "With a stop", "segments": SEGMENTS, "emergency_stop": stop}
    load = {"profile": owner_api.post("/api/v1/profiles/", saved).json()["id"]}
    result = run("design", TARGET | load | {"modules_mm": [1]})
    assert (result["used"]["peak_torque_nm"], result["used"]["peak_speed_rpm"]) == (1700, 25)
    assert {"emergency_stop_checked", "emergency_stops_many"} <= {each["code"] for each in result["findings"]}
    assert follow_ups()["strength"]["emergency_stop"] == stop

    words = "emergency stop of 1700 N·m is not checked: the static checks are at the peak torque of 600 N·m"
    unchecked = run("design", TARGET | load | {"modules_mm": [1], "emergency_stop": None})
    assert (words in unchecked["warnings"][0], unchecked["findings"][0]["level"]) == (True, "danger")
    assert words in " ".join(text.render(document()).split())
    assert run("strength", load | {"geometry": unchecked["best"]["geometry"]})["verdict"] == "fail"
    assert run("strength", load | {"geometry": result["best"]["geometry"]})["verdict"] == "pass"


def test_an_ideal_disc_keeps_two_cranks_and_its_limits_and_gets_a_finding(run):
    result = run("design", DESIGN)
    assert {row["cranks"] for row in result["sets"]} == {2}
    assert [result["used"]["limits"][f"cycloid_{at}contact_mpa"] for at in ("", "peak_")] == [1200, 1900]
    assert "ideal_disc" in {finding["code"] for finding in result["findings"]}


def test_a_modified_design_hands_on_its_modification_and_every_alternative_opens(run):
    result = run("design", DESIGN | {"backlash_arcmin": 0.6, "baseline": {"z1": 21, "z2": 60, "z5": 40}})
    job, steps, disc, rows = Job.objects.latest("pk"), follow_ups(), result["best"]["cycloid"], result["sets"]
    tables = [block for section in document().sections for block in section.blocks if getattr(block, "links", ())]
    assert {row["cranks"] for row in rows} == {2, 3}
    assert "ideal_disc" not in {finding["code"] for finding in result["findings"]}
    assert run("strength", steps["strength"])["checks"] == result["best"]["checks"]
    for kind in ("error", "tolerance"):
        handed = steps[kind]["equidistant_mm"], steps[kind]["shift_mm"]
        assert handed == pytest.approx((disc["equidistant_mm"], disc["shift_mm"]), abs=1e-7)

    assert len(tables) == 3
    for table in tables:
        step = search.alternative(job.resolved, job.result, int(table.links[-1].split("/")[1]))
        opened = run(step.kind, step.input)
        assert (opened["verdict"], opened["volume_cm3"]) == ("pass", pytest.approx(table.rows[-1][-2]))
    assert search.alternative(job.resolved, job.result, len(rows) + 1) is None


def test_a_search_stopped_by_its_gears_says_whether_crowning_would_help(run):
    request = DESIGN | {"bounds": {"z1_min": 24, "z1_max": 24, "z5_min": 40, "z5_max": 40, "gear_width_max": 0.3}}
    assert [finding["code"] for finding in run("design", request)["findings"]] == ["crowning_cures"]
    assert run("design", request | {"helix_modification": "crowned"})["best"]
    assert [finding["code"] for finding in run("design", request | {"factors": {"KA": 9}})["findings"]] == [
        "crowning_no_cure"
    ]


def test_a_profile_is_its_owners_alone_and_excludes_a_second_load(refuse, profile, stranger_api):
    assert refuse("design", DESIGN | {"profile": profile})["field"] == "input.output_torque_nm"
    answer = stranger_api.post("/api/v1/jobs/", {"kind": "design", "input": TARGET | {"profile": profile}})
    assert (answer.status_code, answer.json()["errors"][0]["field"]) == (400, "input.profile")


def test_a_baseline_is_sized_by_the_same_rules(run):
    result = run("design", DESIGN | {"baseline": {"z1": 24, "z2": 66, "z5": 40}})
    (row,) = [row for row in result["sets"] if (row["z1"], row["z2"], row["z5"]) == (24, 66, 40)]
    assert result["baseline"]["volume_cm3"] == pytest.approx(row["volume_cm3"])
    assert result["saving_percent"] == pytest.approx(100 * (1 - result["best"]["volume_cm3"] / row["volume_cm3"]))
    assert f"{result['saving_percent']:.1f} % smaller than the baseline" in document().headline.text


def test_a_baseline_need_not_meet_the_ratio_and_the_published_saving_is_a_loss(run):
    only = {"z1_min": 22, "z1_max": 22, "z5_min": 32, "z5_max": 32}
    request = {"ratio": 110.09, "ratio_tolerance": 0.001, "bounds": only, "baseline": {"z1": 21, "z2": 60, "z5": 40}}
    result = run("design", DESIGN | request)
    assert (result["best"]["geometry"]["z2"], result["baseline"]["verdict"]) == (75, "pass")
    assert result["saving_percent"] < 0
    assert "larger than the baseline" in document().headline.text


def test_a_baseline_that_cannot_be_sized_gives_no_saving(run):
    result = run("design", DESIGN | {"baseline": {"z1": 20, "z2": 55, "z5": 40, "module_mm": 5}})
    assert (result["saving_percent"], result["baseline"]["blocked_by"]) == (None, "pin_circle")
    assert document().headline.tone == "pass"


@pytest.mark.parametrize(
    ("changes", "blocked_by", "text"),
    [
        ({"modules_mm": [8]}, "pin_circle", "This torque calls for a module from"),
        ({"required_life_h": 1e7}, "crank_bearing_life", "do not reach the required life. Use three cranks"),
        ({"material": "through-hardened carbon steel ML"}, "gear_strength", "a stronger material"),
    ],
)
def test_no_design_is_a_result_that_says_why_and_what_to_change(run, changes, blocked_by, text):
    result = run("design", DESIGN | changes)
    assert (result["best"], result["pareto"], result["blocked_by"], follow_ups()) == (None, [], blocked_by, {})
    assert (document().headline.tone, text in document().headline.text) == ("fail", True)


def test_the_remedy_for_a_high_peak_works(run):
    request = DESIGN | {"output_torque_nm": 100, "peak_torque_nm": 2000, "modules_mm": [1]}
    assert "`bounds.pin_circle_max`" in run("design", request)["message"]
    assert run("design", request | {"bounds": {"pin_circle_max": 2}})["best"]["verdict"] == "pass"
    assert list(searches.REMEDIES) == list(searches.OBSTACLES) == list(OBSTACLES)


def test_a_long_front_is_thinned_but_keeps_its_ends(run, monkeypatch):
    whole = run("design", DESIGN)["pareto"]
    monkeypatch.setattr(search, "MOST_PARETO", 3)
    result = run("design", DESIGN)
    assert (result["pareto"][::2], result["pareto_count"]) == ([whole[0], whole[-1]], len(whole))
