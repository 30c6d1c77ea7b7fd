import pytest

from analysis.models import Draft
from analysis.pages.selection.state import EXAMPLES
from analysis.selection.service import example_request
from tests.support.pages import form_values

OWN_ROW = {"segments[0].duration_s": "1", "segments[0].speed_rpm": "12", "segments[0].torque_nm": "80"}
INERTIA = {"kind": "inertia", "inertia_kgm2": 5, "move": {"angle_deg": 90, "time_s": 1, "dwell_s": 1}}


def request():
    return Draft.objects.latest("created").request


def test_the_blank_form_is_blank(visitor):
    typed = {name: text for name, text in form_values(visitor.open("/?example=blank").html).items() if text}
    assert not [name for name in typed if name.startswith(("segments", "example", "required", "emergency"))]
    assert visitor.submit({"way": "mechanism"}).error_at("mechanism.kind") == "This field is required."


@pytest.mark.parametrize("example", EXAMPLES)
def test_nothing_of_an_example_goes_with_a_file(visitor, example):
    visitor.open(f"/?example={example}").submit({"way": "trace"}, "clean.csv").submit()
    assert request() == {"trace": {}}


def test_a_mechanism_keeps_only_the_conditions_that_the_user_typed(visitor):
    move = {f"mechanism.move.{name}": str(value) for name, value in INERTIA["move"].items()}
    own = {"way": "mechanism", "mechanism.kind": "inertia", "mechanism.inertia_kgm2": "5", "required_life_h": "9000"}
    page = visitor.open("/").submit(own | move)
    assert request() == {"mechanism": INERTIA, "required_life_h": 9000}
    assert "Left out, as the example's: emergency stop, external load, largest tilt." in page.text


def test_typing_over_the_duty_asks_about_all_that_is_left(visitor):
    page = visitor.open("/").submit(OWN_ROW)
    assert not Draft.objects.exists()
    assert "Segments, row 2: Duration 0.5 s, Speed 20 rpm, Torque 150 N·m" in page.text
    assert "External load: Radial force W1 2500 N" in page.text
    page.submit({"example-keep": "emergency_stop"})
    assert request() == {
        "segments": [{"duration_s": 1, "speed_rpm": 12, "torque_nm": 80}],
        "emergency_stop": example_request("indexing")["emergency_stop"],
    }


def test_the_rest_of_an_edited_row_is_ticked(visitor):
    visitor.open("/").submit({"segments[1].torque_nm": "90"}).submit()
    assert request() == {"segments": [{"duration_s": 0.5, "speed_rpm": 20, "torque_nm": 90}]}


def test_an_example_is_still_one_after_its_result(visitor):
    visitor.open("/").submit({"required_life_h": "9000"})
    visitor.open(f"/?draft={Draft.objects.get().pk}").submit({"way": "trace"}, "clean.csv").submit()
    assert request() == {"trace": {}, "required_life_h": 9000}


def test_what_was_kept_on_purpose_is_not_asked_about_again(visitor):
    visitor.open("/").vary(OWN_ROW)
    visitor.open(f"/?draft={Draft.objects.get().pk}").submit({"segments[0].torque_nm": "85"})
    assert request()["external_load"]["radial_n"] == 2500
