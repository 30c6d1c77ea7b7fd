"""What the user chose on the Select page reaches the next step, or the page says that it does not."""

import pytest

from analysis.models import Draft
from analysis.pages.selection.handovers import TO_ALL_AXES, TO_NEW_FILE
from tests.support.handover import assert_complete

MOTOR_SIDE = {"side": "motor", "trace.motor_ratio": "100", "trace.motor_efficiency": "0.8"}


@pytest.fixture(autouse=True)
def no_pictures(monkeypatch):
    monkeypatch.setattr("analysis.reports.plots.svg", lambda plot: b"")


def log(headings, torque):
    """A steady motion, whose mean torque is the torque itself. The fourth column holds twice that."""
    return "\n".join([headings, *(f"{step / 10},1000,{torque},{2 * torque}" for step in range(60))]).encode()


def mean_torque(page):
    page.submit()
    return Draft.objects.latest("created").answer["duty"]["mean_torque_nm"]


@pytest.fixture
def first_log(visitor):
    page = visitor.open("/?example=blank").submit({"way": "trace"}, "a.csv", log("time (s),speed (rpm),act,cmd", 1))
    return page.submit(MOTOR_SIDE | {"trace.torque": "cmd", "trace.torque_unit": "N·m", "look": "1"})


@pytest.mark.parametrize("hand_over", [TO_ALL_AXES, TO_NEW_FILE])
def test_every_field_is_carried_or_declared(hand_over):
    assert_complete(hand_over)


def test_a_log_with_the_same_headings_is_read_as_the_last_was(first_log):
    page = first_log.submit({}, "b.csv", log("time (s),speed (rpm),act,cmd", 1.5))
    assert "Not carried over" not in page.text
    assert mean_torque(page) == pytest.approx(3 * 100 * 0.8)


def test_a_window_stays_with_its_recording_and_the_page_says_so(first_log):
    page = first_log.submit({"trace.end_s": "2"}, "b.csv", log("time (s),speed (rpm),act,cmd", 1.5))
    assert "Not carried over: Window end" in page.text
    assert page.value("trace.end_s") == ""


def test_other_headings_keep_the_machine_and_list_the_rest(first_log):
    page = first_log.submit({}, "b.csv", log("time (s),speed (rpm),torque (kN·m),other", 0.002))
    assert "Not carried over: Torque column; Torque unit" in page.text
    assert mean_torque(page) == pytest.approx(2 * 100 * 0.8)


def test_a_duty_in_a_tab_that_does_not_count_is_named(first_log):
    row = {"segments[0].duration_s": "1", "segments[0].speed_rpm": "10", "segments[0].torque_nm": "100"}
    assert "Not carried over: File" in first_log.submit(row | {"way": "segments"}).text
