"""The motor and the applications. The reference duty and its motor are those of the method's worked example."""

import json

import pytest

from analysis.models import Draft
from analysis.pages.selection.conditions import APPLICATIONS
from analysis.templatetags.candidates import shown_verdict

TABLE = {
    "way": "mechanism",
    "mechanism.kind": "inertia",
    "mechanism.inertia_kgm2": "22",
    "mechanism.move.angle_deg": "180",
    "mechanism.move.time_s": "0.8",
    "mechanism.move.ramp_s": "0.2",
    "mechanism.move.cycle_s": "8",
    "filters.models": "RV-42N",
}


@pytest.fixture
def select(visitor):
    return lambda changes: visitor.open("/?example=blank").submit(TABLE | changes)


def test_a_search_needs_only_its_switch_and_comes_back_as_one(select):
    page = select({"motor.way": "search", "motor.max_speed_rpm": "not in sight"})
    draft = Draft.objects.get()
    assert draft.request["motor"] == {"search": {}}
    assert "HK-KT153" in page.text
    assert page.open(f"/?draft={draft.pk}").value("motor.way") == "search"


def test_a_named_motor_takes_a_ratio_and_a_brake(select):
    select({"motor.way": "model", "motor.model": "HK-KT153W", "filters.ratio": "81", "motor.brake": "when_off"})
    drive = Draft.objects.get().answer["candidates"][0]["drive"]
    assert (drive["motor_model"], drive["ratio"], drive["brake"]) == ("HK-KT153W", 81, "when_off")


@pytest.mark.parametrize(("way", "field"), [("model", "motor.model"), ("typed", "motor.peak_torque_nm")])
def test_a_motor_that_is_chosen_and_left_blank_is_asked_for(select, way, field):
    assert select({"motor.way": way}).error_at(field)


def test_an_examples_motor_that_is_switched_off_is_not_asked_about(visitor):
    page = visitor.open("/?example=arm-with-motor").submit({"motor.way": "none", "mechanism.move.time_s": "2"})
    assert "Top speed 4" not in page.text.partition("Keep them all")[0]
    page.submit({"example-keep-all": "1"})
    assert "motor" not in Draft.objects.get().request


@pytest.mark.parametrize("application", APPLICATIONS, ids=lambda application: application.label)
def test_an_application_fills_fields_that_are_in_sight_and_count(visitor, select, application):
    filled = json.loads(application.filled)
    blank = visitor.open("/?example=blank").html.partition('id="application"')[2].partition("</fieldset>")[0]
    assert all(f'name="{name}"' in blank for name in filled)
    select(filled | {"motor.way": "search", "filters.models": ""})
    request = Draft.objects.get().request
    assert request["min_margin"] > 0
    assert request["motor"]["max_inertia_ratio"] == application.values["motor.max_inertia_ratio"]


def test_an_inertia_ratio_with_no_motor_is_said_to_be_unused(select):
    assert "Not carried over: Largest inertia ratio" in select({"motor.max_inertia_ratio": "5"}).text


def test_a_pass_is_not_plain_beside_a_danger_of_its_own_or_of_the_duty():
    danger = {"code": "any", "level": "danger"}
    first = {"model": "A", "verdict": "pass", "findings": [danger]}
    second = {"model": "B", "verdict": "pass", "findings": []}
    answer = {"recommended": "A", "closest": None, "candidates": [first, second], "findings": [danger]}
    assert [shown_verdict(unit, answer).look for unit in (first, second)] == ["warning", "pass"]
    answer["findings"].append({"code": "of_duty", "level": "danger"})
    assert shown_verdict(second, answer).look == "warning"
