"""Runs, windows, and data that cannot be what the axis did."""

import numpy as np
import pytest

from tests.tables.support import MOVE, codes, joints, means, read, refusal, text_of

TIME, POSITION, SPEED, TORQUE = (signal if signal.ndim == 1 else signal[1] for signal in joints())
RPM = SPEED * 30 / np.pi


def log(time, speed, torque, **more):
    return text_of({"time (s)": np.round(time, 6), "speed (rpm)": speed, "torque (Nm)": torque, **more})


def work(*parts, noise=0.0):
    """A log at 25 Hz. A whole number is that many moves, and a float is so many seconds at rest."""
    pieces = [
        np.tile([RPM[:-1], TORQUE[:-1]], part) if isinstance(part, int) else np.tile([[0], [260]], round(25 * part))
        for part in parts
    ]
    speed, torque = np.hstack([*pieces, [[0], [260]]])
    return log(np.arange(len(speed)) / 25, speed + np.random.default_rng(1).normal(0, noise, len(speed)), torque)


@pytest.mark.parametrize(
    ("parts", "noise", "window", "count"),
    [
        ((30.0, 2, 10.0), 0, (30, 38), 2),
        ((7, 100.0), 0, (0, 28), 7),
        ((60.0, 5), 0.1, (60, 80), 5),
        ((2, 70.0, 4), 0, (78, 94), 4),
        ((20.0, 1, 20.0), 0, (20, 23.52), 1),
        ((20.0, 1, 6.0, 1, 6.0, 1, 6.0, 40.0), 0, (20, 50), 3),
    ],
)
def test_the_cycle_is_found_wherever_the_idle_time_is(parts, noise, window, count):
    offer = read(work(*parts, noise=noise)).report["cycle"]
    assert ((offer["start_s"], offer["end_s"]), offer["count"]) == (pytest.approx(window, abs=0.1), count)


@pytest.mark.parametrize("parts", [(1,), (10,), (1.0, 5, 1.0), (1, 6.0) * 4])
def test_a_cycles_own_rests_are_not_idle_time(parts):
    assert read(work(*parts)).warnings == []


def test_a_window_starts_and_ends_between_samples():
    table = read(log(100 + np.arange(20), 10 * np.arange(20), np.arange(20)), start_s=2.5, end_s=4.25)
    assert (table.time_s.tolist(), table.speed_rpm.tolist()) == ([0, 0.5, 1.5, 1.75], [25, 30, 40, 42.5])
    assert table.report["window"] == {"start_s": 2.5, "end_s": 4.25}


def test_a_window_outside_the_log_is_refused():
    assert "ends after 4 s" in refusal(work(1), start_s=5).message
    assert refusal(work(1), start_s=2, end_s=1).field == "trace.end_s"
    assert refusal("duration (s),speed (rpm),torque (Nm)\n1,1,1\n", end_s=1).field == "trace.end_s"


def test_a_window_counts_through_all_runs():
    content = log(np.tile(TIME + 7, 3), np.tile(RPM, 3), np.concatenate([TORQUE * 2, TORQUE, TORQUE * 3]))
    assert refusal(content).details["candidates"] == ["1", "2", "3", "all"]
    assert means(read(content, run="all", start_s=4, end_s=8)) == pytest.approx(MOVE, abs=0.006)
    assert "no run" in refusal(content, run=4).message


def test_a_pause_parts_runs_when_one_is_asked_for():
    content = log(np.concatenate([TIME, TIME + 3600]), np.tile(RPM, 2), np.tile(TORQUE, 2))
    assert "gap_bridged" in codes(read(content))
    assert means(read(content, run="all")) == pytest.approx(MOVE, abs=0.006)


@pytest.mark.parametrize("signal", ["speed", "torque", "position"])
def test_a_spike_in_any_signal_is_found(signal):
    signals = {"speed": RPM.copy(), "torque": TORQUE.copy(), "position": POSITION.copy()}
    signals[signal][20] = {"position": 50}.get(signal, -32768)
    motion = {"angle (rad)": signals["position"]} if signal == "position" else {"speed (rpm)": signals["speed"]}
    content = text_of({"time (s)": TIME, **motion, "torque (Nm)": signals["torque"]})
    assert read(content, spikes="keep").report["spike_lines"] == [22]
    assert means(read(content, spikes="drop")) == pytest.approx(MOVE, abs=0.1)


def test_a_peak_that_lasts_is_no_spike():
    torque = TORQUE.copy()
    torque[20:24] = 5000
    assert read(log(TIME, RPM, torque), spikes="drop").torque_nm.max() == 5000


def test_a_torque_that_never_changes_or_is_clipped():
    assert codes(read(log(TIME, RPM, TORQUE * 0 + 285))) == {"torque_constant": "caution"}
    time = np.arange(1000) / 100
    assert codes(read(log(time, np.sin(time), np.clip(100 * np.cos(time), -90, 90)))) == {"torque_clipped": "caution"}


@pytest.mark.parametrize(
    "position",
    [
        POSITION,
        -POSITION,
        (POSITION + 5) % (2 * np.pi),
        POSITION[np.arange(101) // 2 * 2],
        POSITION * 0,
        ["n/a", *POSITION[1:]],
    ],
    ids=["alike", "reversed", "wrapped", "in stairs", "not filled in", "with text"],
)
def test_a_position_that_agrees_says_nothing(position):
    assert read(log(TIME, RPM, TORQUE, **{"angle (rad)": position})).warnings == []


@pytest.mark.parametrize("factor", [1 / 9.549, 0.5, 121])
def test_a_speed_that_is_too_low_or_too_high_for_the_position(factor):
    assert codes(read(log(TIME, RPM * factor, TORQUE, **{"angle (rad)": POSITION}))) == {
        "speed_against_position": "danger"
    }


def test_an_empty_speed_gives_way_to_the_position():
    table = read(log(TIME, [""] * 101, TORQUE, **{"angle (rad)": POSITION}))
    assert (means(table)[1], "position" in table.report["columns"]) == (pytest.approx(10.35, abs=0.005), True)
