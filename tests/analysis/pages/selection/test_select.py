import pytest

from analysis.models import Draft
from analysis.pages.selection.state import EXAMPLES
from analysis.selection.service import example_request, run_selection


def test_the_home_page_is_one_click_from_the_published_result(visitor):
    visitor.open("/").submit()
    assert "RV-50C is recommended, with a life of 17 954 h." in visitor.text
    assert "Mean torque Tm 348.86 N·m" in visitor.text


@pytest.mark.parametrize("name", EXAMPLES)
def test_the_form_gives_the_answer_of_the_api(visitor, name):
    visitor.open(f"/?example={name}").submit()
    assert Draft.objects.get().answer == run_selection(example_request(name)).answer | {"file_name": None}


def test_an_error_is_at_its_field_and_every_value_is_kept(visitor):
    visitor.open("/").vary(
        {"segments[1].duration_s": "-1", "max_tilt_arcmin": "small", "motor.inertia_kgm2": "2", "motor.way": "typed"}
    )
    assert visitor.error_at("max_tilt_arcmin")
    assert visitor.error_at("motor.max_speed_rpm")
    assert "Segments, row 2, Duration" in visitor.text
    kept = [visitor.value(name) for name in ("segments[1].duration_s", "max_tilt_arcmin", "emergency_stop.torque_nm")]
    assert kept == ["-1", "small", "1700"]
    assert not Draft.objects.exists()


def test_a_blank_form_asks_for_a_cycle(visitor):
    assert "The cycle is empty" in visitor.open("/?example=blank").submit().text


def test_only_the_chosen_way_counts(visitor):
    visitor.open("/?example=rotary-table").submit({"segments[0].speed_rpm": "nonsense"})
    assert "Load inertia 53.07 kg·m²" in visitor.text


def test_a_plain_inertia_ignores_the_hidden_bodies(visitor):
    visitor.open("/?example=rotary-table").vary({"mechanism.kind": "inertia", "mechanism.inertia_kgm2": "12"})
    assert "Load inertia 12 kg·m²" in visitor.text


def test_an_arm_can_be_told_not_to_return(visitor):
    visitor.open("/?example=arm-with-motor").vary({"mechanism.move.returns": "false"})
    assert "Cycle time 3.5 s" in visitor.text


def test_signing_in_keeps_what_was_typed(visitor, owner):
    visitor.open("/").submit({"required_life_h": "12 345", "way": "mechanism", "sign-in": "1"}).sign_in()
    assert (visitor.value("required_life_h"), visitor.value("way")) == ("12 345", "mechanism")


def test_a_result_leads_back_to_its_input(visitor):
    visitor.open("/").vary({"segments[2].torque_nm": "333"})
    assert visitor.open(f"/?draft={Draft.objects.get().pk}").value("segments[2].torque_nm") == "333"


def paste(visitor, text):
    visitor.open("/").submit({"pasted": text})
    return [[visitor.value(f"segments[{row}].{name}") for name in COLUMNS] for row in range(2)]


COLUMNS = ("duration_s", "speed_rpm", "torque_nm")


def test_pasted_headings_give_the_order_and_the_units(visitor):
    rows = paste(visitor, "Drehmoment (kgf·m)\tDauer (ms)\tDrehzahl (1/min)\r\n10\t200\t7,5\r\n20\t1500\t12\r\n")
    assert rows == [["0.2", "7.5", "98.0665"], ["1.5", "12", "196.133"]]
    assert "“Drehmoment (kgf·m)” in kgf·m" in visitor.text


def test_pasted_headings_without_units_take_those_of_the_table(visitor):
    assert paste(visitor, "Duration\tSpeed\tTorque\n1\t2\t3\n4\t5\t6") == [["1", "2", "3"], ["4", "5", "6"]]


@pytest.mark.parametrize(
    "text",
    [
        "Duration\tSpeed\tTorque (furlongs)\n1\t2\t3\n4\t5\t6",
        "A\tB\tC\n1\t2\t3\n4\t5\t6",
        "time (s)\tspeed (rpm)\ttorque (Nm)\n" + "".join(f"{step / 100}\t5\t6\n" for step in range(99)),
    ],
)
def test_a_paste_that_would_need_a_guess_leaves_the_table_as_it_was(visitor, text):
    assert paste(visitor, text) == [["0.2", "10", "600"], ["0.5", "20", "150"]]
    assert "The pasted cells cannot be read" in visitor.error_at("segments")


def test_a_pasted_bearing_load_reaches_its_folded_column(visitor):
    paste(visitor, "Duration (s)\tSpeed (rpm)\tTorque (Nm)\tRadial force (kN)\n1\t2\t3\t4\n4\t5\t6\t0")
    assert visitor.value("segments[0].radial_n") == "4000"
    assert "data-unfold checked" in visitor.html
