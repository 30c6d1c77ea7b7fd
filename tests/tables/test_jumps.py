"""Jumps that no machine makes are found, and those that machines do make are left alone."""

import numpy as np
import pytest

from rvselect.tables import TraceMapping, inspect_duty
from rvselect.tables.duty.jumps import false_positions, lost_sign
from tests.tables.support import SI, as_file, codes, means, read, refusal, text_of

TIME = np.arange(400) / 100
TURNS = (30 + 50 * np.sin(TIME * 2.1)) / 360
NOISE = np.random.default_rng(1).normal(0, 1, len(TIME))
COUNTS = np.round(700 * np.sin(TIME * 5 + 0.3) + 2 * NOISE)


@pytest.mark.parametrize(
    ("indexes", "value"),
    [
        ([70], 0),
        ([0], 0),
        ([399], 0),
        ([0, 1, 2, 3], 0),
        (range(1, 400, 2), 0),
        (range(3, 400, 4), 0.5),
        ([index for index in range(400) if index % 5], 0),
        (sorted(np.random.default_rng(2).choice(400, 120, replace=False)), 0),
        ([70], 0.9),
        ([70, 71, 72, 300], -3),
    ],
)
@pytest.mark.parametrize("noise_deg", [0, 0.02])
def test_false_positions_are_found(indexes, value, noise_deg):
    turns = TURNS + noise_deg / 360 * NOISE
    turns[list(indexes)] = value
    assert false_positions(TIME, turns).tolist() == list(indexes)


@pytest.mark.parametrize(
    ("time", "degrees"),
    [
        (TIME, 360 * TURNS + 0.5 * NOISE),
        (TIME, np.round(360 * TURNS)),
        (TIME, np.round(0.3 * NOISE)),
        (TIME, (180 + 0.01 * NOISE + 180) % 360 - 180),
        (TIME, np.round(3000 * TIME) % 360),
        (TIME, np.clip(360 * TURNS, 0, None)),
        (TIME, 90.0 * (TIME % 2 > 1)),
        (100 * TIME, 90.0 * (np.arange(400) % 7 == 3)),
    ],
    ids=["noise", "whole degrees", "flicker", "at the wrap", "spinning", "resting at zero", "set point", "waypoints"],
)
def test_real_motion_has_no_false_positions(time, degrees):
    assert false_positions(time, degrees / 360).size == 0


@pytest.mark.parametrize("size", [1, 0.1, 2.69])
@pytest.mark.parametrize(("wraps", "bit"), [(True, 12), (True, 16), (True, 32), (False, 10), (False, 15)])
def test_a_lost_sign_is_restored(wraps, bit, size):
    if bit == 32 and size == 2.69:
        size = 0.001
    logged = COUNTS % 2**bit if wraps else np.abs(COUNTS) + 2**bit * (COUNTS < 0)
    found = lost_sign(np.round(size * logged, 3))
    assert (found.wraps, found.bit) == (wraps, bit)
    assert found.signed == pytest.approx(size * COUNTS, abs=1e-3)


@pytest.mark.parametrize(
    "values",
    [
        COUNTS,
        np.abs(COUNTS),
        np.where(TIME % 1 > 0.5, 1000, 100) + np.round(2 * NOISE),
        np.where(TIME % 1 > 0.5, 1024.0, 0),
        np.where(TIME == 1, 65535, np.abs(COUNTS)),
    ],
    ids=["signed", "unsigned", "steps", "steps of 1024", "a mark for no value"],
)
def test_a_real_torque_has_lost_no_sign(values):
    assert lost_sign(values) is None


def test_a_wrap_too_large_to_be_a_torque_is_refused_with_its_way_out():
    content = text_of({"time (s)": TIME, "speed (rpm)": TIME, "torque (Nm)": COUNTS % 2**32})
    assert refusal(content).details["remedies"][0]["values"] == {"trace.jumps": "mend"}
    assert read(content, jumps="mend").torque_nm.tolist() == COUNTS.tolist()


def stamped(strays, offset, torque=100):
    is_stray = np.isin(np.arange(400), strays)
    torques = np.where(is_stray, torque, 100) + TIME
    return text_of({"time (s)": 1000 + TIME + offset * is_stray, "speed (rpm)": TIME, "torque (Nm)": torques})


@pytest.mark.parametrize("offset", [-47, 1.5, 3600])
@pytest.mark.parametrize("strays", [[0, 50, 90], [5, 6, 7, 200, 201, 300]])
def test_a_second_clock_is_left_out(strays, offset):
    table = read(stamped(strays, offset))
    assert (codes(table), table.report["rows_skipped"]) == ({"second_clock": "caution"}, len(strays))
    assert table.speed_rpm.tolist() == np.delete(TIME, strays).tolist()


def test_a_second_clock_in_every_fourth_row_is_no_fourth_axis():
    assert read(stamped(range(3, 400, 4), -47, torque=0), layout="samples").report["rows_skipped"] == 100


@pytest.mark.parametrize("has_speed", [True, False])
@pytest.mark.parametrize("empty", [[70], range(3, 399, 4)])
def test_empty_messages_do_not_lower_one_axiss_loads(empty, has_speed):
    signals = {"angle (rev)": TURNS, "torque (Nm)": 100 + 50 * np.cos(TIME)}
    if has_speed:
        signals["speed (rpm)"] = 60 * np.gradient(TURNS, TIME)
    is_empty = np.isin(np.arange(400), empty)
    table = read(text_of({"time (s)": TIME, **{name: np.where(is_empty, 0, one) for name, one in signals.items()}}))
    assert means(table) == pytest.approx(means(read(text_of({"time (s)": TIME, **signals}))), rel=2e-3)
    assert "false_positions_dropped" in codes(table)


def test_one_burst_of_a_second_clock_is_left_out():
    assert read(stamped(range(100, 119), -47)).report["rows_skipped"] == 19


def test_a_second_run_with_a_pause_is_no_second_clock():
    time = np.concatenate([TIME, TIME[:100], 20 + TIME])
    assert refusal(text_of({"time (s)": time, "speed (rpm)": time, "torque (Nm)": time})).field == "trace.run"


def test_a_second_clock_that_holds_the_peak_is_a_danger():
    assert codes(read(stamped([10, 50], -47, torque=900))) == {"second_clock": "danger"}


def test_a_signal_that_rises_evenly_is_no_clock():
    columns = {"dq1": TIME, "dq2": TURNS, "tau1": COUNTS, "tau2": COUNTS}
    table = read(text_of(columns), **SI | {"sample_interval_s": 0.01, "axis": 1})
    assert (table.speed_rpm[-1], codes(table)) == (pytest.approx(3.99 * 30 / np.pi), {})


def test_speeds_that_are_all_zero_are_no_reason_for_a_unit():
    content = text_of({"time (s)": TIME, "speed": TIME * 0, "torque (Nm)": TIME})
    likeliest = inspect_duty(as_file(content), TraceMapping())["unit_sets"][0]
    assert (likeliest["units"], "at rest" in likeliest["reason"]) == ({"speed_unit": "rpm"}, True)
