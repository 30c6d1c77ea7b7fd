"""What a file leaves open is asked, never guessed."""

import pytest

from rvselect.errors import InputError
from rvselect.tables import TraceMapping
from tests.tables.support import SAMPLES, UNITS, assert_ramp, ramp, read, refusal

SEMICOLONS = "no;duration (s);speed (rpm);torque (Nm)\n"


@pytest.mark.parametrize(
    ("header", "field"),
    [
        ("time,speed (rpm),torque (Nm)", "time_unit"),
        ("time (s),speed,torque (Nm)", "speed_unit"),
        ("time (s),speed (mm/s),torque (Nm)", "speed_unit"),
        ("time (s),speed x10 (rpm),torque (Nm)", "speed_unit"),
        ("time (s),speed 1000 rpm,torque (Nm)", "speed_unit"),
        ("time (s),speed_rad_s (rpm),torque (Nm)", "speed_unit"),
        ("time (s),speed (rpm),torque [Nm]*10", "torque_unit"),
        ("time (s),speed (rpm),torque milli Nm", "torque_unit"),
        ("TIME (S),SPEED (RPM),TORQUE (MNM)", "torque_unit"),
        (SAMPLES + "ms,rpm,Nm", "time_unit"),
        (SAMPLES + "s,rpm,daNm", "torque_unit"),
        (SAMPLES + "Scale,1,0.1", "torque_unit"),
    ],
)
def test_a_missing_or_doubtful_unit_is_asked_for(header, field):
    error = refusal(header + "\n" + ramp())
    assert error.field == f"trace.{field}"
    assert {"s", "rpm", "N·m"} & set(error.details["candidates"])
    assert_ramp(read(header + "\n" + ramp(), **{field: UNITS[field]}))


def test_a_stated_unit_may_not_contradict_the_file():
    assert "in rpm, not rad/s" in refusal(SAMPLES + ramp(), speed_unit="rad/s").message
    assert "not a unit of speed" in refusal(SAMPLES + ramp(), speed_unit="Nm").message


def test_a_share_needs_the_rated_torque():
    assert refusal("time (s),speed (rpm),torque (%)\n" + ramp()).field == "trace.motor_rated_torque_nm"


@pytest.mark.parametrize(
    ("rival", "field", "own"),
    [
        ("estimated torque (Nm)", "torque", "torque (Nm)"),
        ("load (Nm)", "torque", "torque (Nm)"),
        ("Drehzahl", "speed", "speed (rpm)"),
    ],
)
def test_two_plausible_columns_are_listed(rival, field, own):
    content = SAMPLES.replace("\n", f",{rival}\n") + ramp().replace("\n", ",7\n")
    error = refusal(content)
    assert (error.field, error.details["candidates"]) == (f"trace.{field}", [own, rival])
    assert_ramp(read(content, **{field: own.upper()}))


def test_a_torque_goes_before_its_command():
    table = read(SAMPLES.replace("\n", ",torque command (Nm)\n") + ramp().replace("\n", ",7\n"))
    assert_ramp(table)
    assert [finding.code for finding in table.findings] == ["measured_preferred"]


@pytest.mark.parametrize("other", ["torque limit (Nm)", "rated torque (Nm)", "speed override (%)", "angle (deg)"])
def test_settings_and_other_quantities_are_no_rivals(other):
    assert_ramp(read(SAMPLES.replace("\n", f",{other}\n") + ramp().replace("\n", ",7\n")))


def test_twins_are_told_apart_by_number():
    content = SAMPLES.replace("\n", ",torque (Nm)\n") + ramp().replace("\n", ",7\n")
    assert refusal(content, torque="torque (Nm)").details["candidates"] == ["3", "4"]
    assert_ramp(read(content, torque="3"))


def test_without_a_header_everything_is_asked():
    error = refusal(ramp())
    assert {error.field, *error.details["also"]} == {"trace.time", "trace.speed", "trace.torque"}


@pytest.mark.parametrize(
    ("mapping", "text"),
    [
        ({"torque": "torqe (Nm)"}, 'nearest is "torque (Nm)"'),
        ({"torque": 4}, 'no column "4"'),
        ({"torque": 0}, 'no column "0"'),
        ({"speed": 2, "torque": 2}, "already the speed"),
        ({"speed": 3, "torque": 2}, "cannot be the speed"),
        ({"speed": 2, "position": 2}, "not both"),
        ({"time": 1, "sample_interval_s": 1}, "not both"),
    ],
)
def test_a_wrong_mapping_is_refused(mapping, text):
    assert text in refusal(SAMPLES + ramp(), **mapping).message


@pytest.mark.parametrize("mapping", [{"layout": "rows"}, {"decimal": ";"}, {"motor_rated_torque_nm": float("nan")}])
def test_a_mapping_checks_its_values(mapping):
    with pytest.raises(InputError) as caught:
        TraceMapping(**mapping)
    assert caught.value.field == f"trace.{next(iter(mapping))}"


@pytest.mark.parametrize("number", ["1", "1.1", "1,1"])
@pytest.mark.parametrize(("cell", "mark", "other"), [("1.200", ".", ","), ("1,200", ",", ".")])
def test_a_number_with_two_readings_is_asked_about_whatever_the_unused_columns_hold(number, cell, mark, other):
    content = f"{SEMICOLONS}{number};1;10;{cell}\n{number};2;20;150\n"
    error = refusal(content)
    assert (error.field, error.details["line"]) == ("trace.decimal", 2)
    assert [read(content, decimal=decimal).torque_nm[0] for decimal in (mark, other)] == [1.2, 1200]


def test_thousands_on_another_columns_evidence_are_pointed_out():
    table = read(SEMICOLONS + "1;0,5;10;1.200\n2;2;20;150\n")
    assert list(table.torque_nm) == [1200, 150]
    assert '"1.200" in line 2 was read as thousands' in table.warnings[0]


def test_a_mark_that_first_shows_far_down_is_asked_about():
    rows = "".join(f"{i};10;{'1,200' if i == 5000 else 100}\n" for i in range(8000))
    error = refusal(SAMPLES.replace(",", ";") + rows)
    assert (error.field, error.details["line"]) == ("trace.decimal", 5002)


def test_each_column_may_have_its_own_mark_but_not_two():
    table = read(SEMICOLONS + "1;0,5;10.25;100\n2;1,5;20.5;150\n")
    assert (list(table.time_s), list(table.speed_rpm)) == ([0.5, 1.5], [10.25, 20.5])
    assert refusal(SEMICOLONS + "1;0,5;10;100\n2;1,5;20;150\n3;1.5;20;150\n").details["line"] == 4


def test_a_short_table_under_time_may_be_segments_or_samples():
    content = SAMPLES + "0.2,10,600\n0.5,20,150\n0.7,10,300\n"
    assert refusal(content).details["candidates"] == ["samples", "segments"]
    assert list(read(content, layout="segments").time_s) == [0.2, 0.5, 0.7]
    assert read(content, layout="samples").time_s == pytest.approx([0, 0.3, 0.5])


def test_a_duration_that_runs_like_a_clock_is_asked_about():
    assert refusal("duration (s),speed (rpm),torque (Nm)\n" + ramp(start=1)).field == "trace.layout"


def test_segments_may_list_their_start_beside_their_duration():
    table = read("start time (s),duration (s),speed (rpm),torque (Nm)\n0,2,10,1\n2,5,20,1\n7,1,10,1\n")
    assert (table.layout, list(table.time_s)) == ("segments", [2, 5, 1])
