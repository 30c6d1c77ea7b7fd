"""The search over motors, ratios and reducers."""

from dataclasses import replace

import numpy as np
import pytest

from rvselect.errors import InputError
from rvselect.mechanics.selection import (
    Body,
    Catalog,
    Cycle,
    Mechanism,
    Motor,
    MotorSearch,
    Move,
    Request,
    matching,
    mechanism_loads,
    select,
)
from rvselect.mechanics.selection.assessment import assess
from tests.rvselect.mechanics.selection.brute_force import worst_utilisations
from tests.rvselect.mechanics.selection.units import answer_for, codes, rate, rate_model, starter_catalog

SEARCH = Motor(search=MotorSearch())
TURN = Mechanism("inertia", Move(180, 0.8, ramp_s=0.2, cycle_s=8), inertia_kgm2=22)
ARM = Mechanism(
    "swinging_arm",
    Move(100, 1.1, profile="s_curve", dwell_s=2, returns=True),
    (Body("point", 25, offset_mm=800),),
    start_angle_deg=-40,
    friction_torque_nm=15,
)
MOTOR = {
    "maker": "One",
    "series": "S",
    "max_speed_rpm": 3000,
    "rated_speed_rpm": 3000,
    "peak_torque_nm": 20,
    "rated_torque_nm": 10,
    "rotor_inertia_kgm2": 1e-3,
    "voltage_v": 200,
    "flange_mm": 100,
}
MOTORS = [
    MOTOR | {"model": "unweighed", "mass_kg": None},
    MOTOR | {"model": "heavy", "mass_kg": 9, "maker": "Two", "voltage_v": 400, "brake_torque_nm": 20},
    MOTOR | {"model": "light", "mass_kg": 5, "flange_mm": 130},
    MOTOR | {"model": "weak", "mass_kg": 1, "rated_torque_nm": 2, "series": "W"},
    MOTOR | {"model": "weaker", "mass_kg": 0.5, "rated_torque_nm": 1, "series": "W"},
    MOTOR | {"model": "old", "mass_kg": 2, "retired": True},
    MOTOR | {"model": "half-filled", "mass_kg": 2, "peak_torque_nm": None},
]


def test_the_reference_duty_gets_the_lightest_of_fifty_motors():
    cycle = mechanism_loads(TURN).cycle
    drive = rate_model("RV-42N", cycle, load_inertia_kgm2=22, motor=SEARCH).drive
    assert (drive.motor_model, drive.ratio, drive.motor_mass_kg) == ("HK-KT153W", 81, 3.6)

    catalog = starter_catalog().only([row["model"] for row in starter_catalog().rows].index("RV-42N"))
    ratios = []
    for row in catalog.motor_rows:
        request = Request(cycle, load_inertia_kgm2=22, motor=Motor(model=row["model"], max_inertia_ratio=10))
        ratios.append((assess(request, catalog).case.match.drives.load <= 1).sum())
    assert (np.count_nonzero(ratios), sum(ratios)) == (50, 76)


@pytest.mark.parametrize(
    ("mechanism", "margin", "brake"),
    [(TURN, None, None), (ARM, 0.2, None), (ARM, None, "when_off"), (replace(TURN, inertia_kgm2=900), None, None)],
)
def test_the_search_equals_brute_force(mechanism, margin, brake, monkeypatch):
    monkeypatch.setattr("rvselect.mechanics.selection.motion.PHASE_STEPS", 20)
    monkeypatch.setattr(matching, "MOST_PAIRS", 5000)
    loads = mechanism_loads(mechanism)
    inertia = loads.figures.inertia_kgm2
    motors = starter_catalog().motor_rows
    rows = [row for row in starter_catalog().rows[::7] if row["series"] != "RV-C"]
    catalog = Catalog.from_rows([*rows, starter_catalog().row_of["RV-50C"]], motors)
    request = Request(loads.cycle, load_inertia_kgm2=inertia, motor=replace(SEARCH, brake=brake), min_margin=margin)
    found = {candidate.model: candidate.drive for candidate in select(request, catalog).candidates}

    models = [motor["model"] for motor in motors]
    ranks = [(bool(brake and not motor["brake_torque_nm"]), motor["mass_kg"] or np.inf) for motor in motors]
    for row in catalog.rows:
        gears = np.arange(20, 121) / 20 if row["series"] == "RV-C" else [1]
        ways = [(column, gear) for column in range(len(row["ratios"])) for gear in gears]
        worst = np.array(
            [worst_utilisations(loads.cycle, inertia, row, *way, motors, 1 - (margin or 0), brake) for way in ways]
        )
        drive = found[row["model"]]
        chosen = models.index(drive.motor_model)
        passing = np.flatnonzero(worst.min(axis=0) <= 1)
        totals = np.array([row["ratios"][column] * gear for column, gear in ways])
        at_chosen = worst[np.abs(totals - drive.total_ratio).argmin(), chosen]
        if not passing.size:
            assert at_chosen == pytest.approx(worst.min(), rel=1e-6)
            continue
        assert ranks[chosen] == min(ranks[motor] for motor in passing)
        shock = motors[chosen]["peak_torque_nm"] * totals / drive.efficiency
        safe = (worst[:, chosen] <= 1) & (shock <= row["momentary_torque_nm"])
        assert at_chosen == pytest.approx(worst[safe, chosen].min() if safe.any() else worst[:, chosen].min())


def test_on_a_long_log_and_a_mix_the_search_equals_naming_each_motor():
    rng = np.random.default_rng(1)
    time = np.linspace(0, 60, 9000)
    log = Cycle.from_samples(time, 30 * np.sin(time) ** 3, 300 * np.cos(time) + rng.normal(80, 10, time.size))
    request = Request(Cycle.from_mix([(0.5, log), (0.5, mechanism_loads(TURN).cycle)]), motor=SEARCH)
    motors = starter_catalog().motor_rows[::5]
    catalog = Catalog.from_rows(starter_catalog().rows[::6], motors)
    searched = assess(request, catalog)
    named = [
        assess(replace(request, motor=Motor(model=row["model"])), catalog, searched.case.loading) for row in motors
    ]
    loads = np.array([found.case.match.drives.load[found.case.match.chosen] for found in named])
    masses = np.array([[row["mass_kg"] or 1e9] for row in motors])
    match = searched.case.match
    chosen = match.drives.motor[match.chosen]
    passes = loads.min(axis=0) <= 1
    assert 0 < passes.sum() < passes.size
    assert (masses[chosen, 0] == np.where(loads <= 1, masses, np.inf).min(axis=0))[passes].all()
    assert match.drives.load[match.chosen][~passes] == pytest.approx(loads.min(axis=0)[~passes])


@pytest.mark.parametrize(
    ("search", "brake", "expected"),
    [
        ({}, None, ("light", "pass")),
        ({"makers": ("two",)}, None, ("heavy", "pass")),
        ({"voltage_v": 400}, None, ("heavy", "pass")),
        ({"max_flange_mm": 100}, None, ("heavy", "pass")),
        ({"max_flange_mm": 100, "voltage_v": 200}, None, ("unweighed", "pass")),
        ({"series": ("W",)}, None, ("weak", "fail")),
        ({}, "when_off", ("heavy", "pass")),
        ({"makers": ("One",)}, "when_off", ("light", "incomplete")),
    ],
)
def test_the_lightest_that_passes_then_one_that_lacks_a_rating_then_the_nearest_miss(search, brake, expected):
    found = rate(motors=MOTORS, motor=Motor(search=MotorSearch(**search), brake=brake))
    assert (found.drive.motor_model, found.verdict) == expected


def test_a_motor_that_is_left_out_for_want_of_a_rating_is_counted():
    assert "motors_left_out" in codes(answer_for(motors=MOTORS, motor=SEARCH))


@pytest.mark.parametrize(
    ("search", "field"),
    [
        ({"makers": ("Three",)}, "motor.search.makers"),
        ({"voltage_v": 230}, "motor.search.voltage_v"),
        ({"max_flange_mm": 20}, "motor.search.max_flange_mm"),
        ({"makers": ("Two",), "series": ("W",)}, "motor.search"),
    ],
)
def test_a_search_that_no_motor_meets_is_refused(search, field):
    with pytest.raises(InputError) as raised:
        rate(motors=MOTORS, motor=Motor(search=MotorSearch(**search)))
    assert raised.value.field == field


def test_ranking_by_mass_counts_the_motor():
    # At a ratio of 400 the 1 kg motor will do, and at 100 it takes the one of 5 kg.
    units = [{"model": "low", "ratios": [100]}, {"model": "high", "ratios": [400], "mass_kg": 12}]
    cycle = Cycle.from_segments([1], [5], [500])
    assert answer_for(units, cycle, MOTORS, motor=SEARCH, rank_by="mass").recommended == "high"
    assert answer_for(units, cycle, MOTORS, motor=SEARCH).recommended == "low"


def test_a_reducer_with_no_ratio_stays_incomplete():
    answer = answer_for([{"ratios": []}, {"model": "B"}], motors=MOTORS, motor=SEARCH)
    assert [(found.model, found.verdict) for found in answer.candidates] == [("B", "pass"), ("A", "incomplete")]
