import pytest

from analysis.models import Draft

ROW = {"segments[0].duration_s": "1", "segments[0].speed_rpm": "10", "segments[0].torque_nm": "100"}
SHARES = {"mix[0].time_share": "75 %", "mix[1].time_share": "0.25"}


@pytest.fixture
def split(visitor):
    return visitor.open("/?example=blank").submit(ROW | {"product": "split"})


def test_a_second_product_starts_as_a_copy_and_their_wear_adds_up(split):
    split.submit(SHARES | {"mix[1].segments[0].torque_nm": "200", "mix[1].name": "<Heavy>"})
    draft = Draft.objects.get()
    assert list(draft.request) == ["mix"]
    by_hand = (0.75 * 100 ** (10 / 3) + 0.25 * 200 ** (10 / 3)) ** 0.3
    assert draft.answer["duty"]["mean_torque_nm"] == pytest.approx(by_hand)
    assert "<Heavy>" not in split.html
    page = split.open(f"/?draft={draft.pk}")
    assert (page.value("way"), page.value("mix[1].segments[0].torque_nm")) == ("mix", "200")


def test_products_are_added_copied_and_removed(split):
    split.submit({"mix[1].segments[0].torque_nm": "200", "product": "copy 1"}).submit({"product": "remove 0"})
    split.submit({"product": "add mechanism"})
    assert [split.value(f"mix[{index}].way") for index in range(3)] == ["segments", "segments", "mechanism"]
    assert [split.value(f"mix[{index}].segments[0].torque_nm") for index in range(2)] == ["200", "200"]


def test_a_fault_is_at_its_product(split):
    split.submit({"mix[0].time_share": "1", "mix[1].segments[0].speed_rpm": "fast"})
    assert "product 2, Segments, row 1, Speed" in split.text
    assert split.error_at("mix-1-time_share") == "This field is required."
    assert not Draft.objects.exists()


def test_going_on_with_the_ticked_values_drops_no_body_from_one_product(visitor):
    page = visitor.open("/?example=rotary-table").submit({"product": "split"})
    page.submit(SHARES | {"mix[1].mechanism.bodies[1].mass_kg": "35"}).submit({})
    masses = [[body["mass_kg"] for body in duty["mechanism"]["bodies"]] for duty in Draft.objects.get().request["mix"]]
    assert masses == [[180, 20], [180, 35]]


def test_a_copy_of_an_example_is_still_the_examples(visitor):
    page = visitor.open("/?example=rotary-table").submit({"product": "split"})
    page.submit(SHARES | {"mix[1].mechanism.bodies[1].mass_kg": "35"})
    assert "still the example's" in page.text
    page.submit({"example-keep-all": "1"})
    assert [duty["mechanism"]["bodies"][1]["mass_kg"] for duty in Draft.objects.get().request["mix"]] == [20, 35]


def test_a_mix_that_has_products_gains_one_at_a_time(split):
    split.submit({"way": "segments", "segments[0].torque_nm": "300", "product": "split"})
    assert split.value("mix[2].segments[0].torque_nm") == "300"
    assert "mix[3]" not in split.html


def test_a_paste_with_headings_goes_by_them_into_its_own_product(split):
    split.submit(
        {"pasted": "Torque (N·m)\tDuration (s)\tSpeed (rpm)\n500\t2\t7\n50\t1\t9", "pasted-into": "mix[1].segments"}
    )
    assert [split.value(f"mix[1].segments[0].{name}") for name in ("speed_rpm", "torque_nm")] == ["7", "500"]
    assert split.value("mix[0].segments[0].torque_nm") == "100"
