import re
from html import unescape
from types import SimpleNamespace
from urllib.parse import urlencode

import pytest
from django.http import QueryDict
from rest_framework import serializers

from analysis.pages.forms import Form, error_text, remember_as_typed, show_as_typed
from rvselect.api.fields import Number, StrictSerializer, Whole
from rvselect.errors import InputError, Remedy
from tests.support.pages import form_values


class Segment(StrictSerializer):
    duration_s = Number(label="Duration", unit="s", positive=True)
    speed_rpm = Number(label="Speed", unit="rpm")


class Load(StrictSerializer):
    radial_n = Number(label="Radial force", unit="N")
    offset_from = serializers.ChoiceField(["flange", "centre"], default="flange")


class Band(StrictSerializer):
    lower = Number()
    upper = Number()


class Request(StrictSerializer):
    life_h = Number(label="Life", unit="h", default=6000.0, help_text="Of the bearings.")
    cranks = Whole(label="Cranks")
    modules_mm = serializers.ListField(child=Number(unit="mm", positive=True), label="Modules", required=False)
    models = serializers.ListField(child=serializers.CharField(), required=False)
    families = serializers.ListField(child=serializers.ChoiceField(["rv", "wave"]), required=False)
    sweep = serializers.BooleanField(default=True)
    seed = Whole(label="Seed", default=1, style={"advanced": True})
    cap = Number(default=5.0, allow_null=True)
    band = Band(default={"lower": -1.0, "upper": 1.0})
    load = Load(label="Load", required=False)
    segments = Segment(label="Segments", many=True, required=False, max_length=500)
    holes_mm = serializers.ListField(child=serializers.ListField(child=Number(unit="mm")), required=False)
    extra = serializers.DictField(required=False)


FULL = {
    "life_h": 1500.25,
    "cranks": 3,
    "modules_mm": [1, 1.25],
    "models": ['RV <b>"20E"', "转台"],
    "families": ["wave"],
    "sweep": False,
    "seed": 7,
    "cap": None,
    "band": {"lower": -0.002, "upper": 0},
    "load": {"radial_n": -5, "offset_from": "centre"},
    "segments": [{"duration_s": 0.2, "speed_rpm": 10}, {"duration_s": 1e-5, "speed_rpm": 0}],
    "holes_mm": [[0.005, 0], [0, -1]],
    "extra": {"a": [1]},
}


def sent(initial, changes=None, **options):
    posted = form_values(str(Form(Request(), initial, **options)), changes)
    return Form(Request(), posted=posted, **options)


def refused(form):
    serializer = Request(data=form.data)
    with pytest.raises(serializers.ValidationError) as caught:
        serializer.is_valid(raise_exception=True)
    form.add_errors(caught.value)
    return {part.path: message for part, _, message in form.errors}


def long_table(rows, **others):
    cells = {f"segments[{n}].{name}": text for n, row in enumerate(rows) for name, text in row.items()}
    return Form(Request(), posted=QueryDict(urlencode({"cranks": 2} | cells | others)))


def test_a_long_pasted_table_is_read_whole_and_comes_back_as_json():
    rows = [{"duration_s": "250 ms", "speed_rpm": f"{n},5"} for n in range(400)]
    form = long_table([*rows[:200], *[{"duration_s": " "}] * 300, *rows[200:]])
    expected = [{"duration_s": 0.25, "speed_rpm": n + 0.5} for n in range(400)]
    assert form.data["segments"] == expected
    assert "segments[0]" not in str(form)
    assert Form(Request(), posted=form_values(str(form))).data["segments"] == expected


def test_a_long_table_takes_nothing_from_the_example_and_guesses_no_number():
    rows = [{"duration_s": "9", "speed_rpm": "7"}, *[{"duration_s": "0,5", "speed_rpm": "1"}] * 400]
    marks = {"example:segments[0].duration_s": "9", "example:segments[0].speed_rpm": "7"}
    assert long_table(rows, **marks).data["segments"] == [{"duration_s": 0.5, "speed_rpm": 1}] * 400
    assert refused(long_table(rows, life_h="1.500")).keys() == {"life_h"}
    assert refused(long_table([*rows, {"duration_s": "1.500", "speed_rpm": "1"}]))["segments"].startswith(
        "Row 402, Duration"
    )


def test_a_table_past_its_limit_is_refused_and_not_cut():
    assert "500" in refused(long_table([{"duration_s": "1", "speed_rpm": "1"}] * 900))["segments"]


def test_a_request_survives_the_trip_through_a_browser():
    assert sent(FULL).data == FULL


def test_untouched_fields_and_groups_are_left_out():
    assert sent({"cranks": 2}).data == {"cranks": 2}


def test_shows_labels_units_defaults_and_help():
    html = str(Form(Request()).fields["life_h"])
    assert all(text in html for text in (">Life<", ">h<", 'placeholder="6000"', "Of the bearings."))


def test_a_blank_beside_a_typed_value_takes_the_default_that_it_shows():
    assert sent({}, {"band.upper": "2"}).data == {"band": {"lower": -1, "upper": 2}}


def test_errors_appear_at_their_fields_and_what_was_typed_stays():
    changes = {"life_h": "1,500", "cranks": '"><i>', "modules_mm": "1; -2", "load.offset_from": "centre"}
    form = sent({}, changes)
    assert refused(form) == {
        "life_h": "The comma can be read in two ways. Write 1500 or 1.5.",
        "cranks": "Must be a whole number.",
        "modules_mm": "Value 2: Must be greater than zero.",
        "load.radial_n": "This field is required.",
    }
    assert "<i>" not in str(form)
    assert {name: form_values(str(form))[name] for name in changes} == changes


@pytest.mark.parametrize(
    "comma", [{"segments[0].duration_s": "0,2"}, {"modules_mm": "1; 1,5"}, {"life_h": "6.000,5 h"}]
)
def test_a_point_that_may_group_thousands_is_refused_among_decimal_commas(comma):
    form = sent(FULL, comma | {"segments[1].speed_rpm": "1.500 rpm", "load.radial_n": "-2.125"})
    cause = "Other numbers here have a decimal comma, so the point can be read in two ways."
    assert refused(form) == {
        "segments[1].speed_rpm": f"{cause} Write 1500 or 1.5.",
        "load.radial_n": f"{cause} Write -2125 or -2.1250.",
    }
    assert sent(FULL, comma | {"load.radial_n": "-2.1250"}).data["load"]["radial_n"] == -2.125


@pytest.mark.parametrize("other", [{}, {"life_h": "6,000.5"}, {"modules_mm": "1,2,3"}, {"models": "1,5"}])
def test_without_decimal_commas_a_point_is_a_decimal_point(other):
    assert sent(FULL, other | {"load.radial_n": "1.500"}).data["load"]["radial_n"] == 1.5


def test_a_blank_row_is_dropped_and_errors_follow_their_rows():
    form = sent(FULL, {"segments[0].duration_s": "", "segments[0].speed_rpm": "", "segments[7].duration_s": "1"})
    assert refused(form) == {"segments[1].speed_rpm": "This field is required."}
    assert "Segments, row 2, Speed" in form.summary
    assert form_values(str(form))["segments[1].duration_s"] == "1"


def test_a_long_list_is_kept_whole():
    request = {"segments": [{"duration_s": n + 1, "speed_rpm": n} for n in range(700)]}
    assert sent(request).data == request


def test_advanced_fields_are_folded_unless_set_or_in_error():
    assert '<details class="fold more">' in str(sent({}))
    assert '<details class="fold more" open>' in str(sent({"seed": 2}))
    form = sent({})
    form.add_errors(InputError("Taken.", "seed"))
    assert '<details class="fold more" open>' in str(form)


def test_an_advanced_group_has_a_fold_of_its_own():
    class Options(Request):
        load = Load(label="Load", required=False, style={"advanced": True})

    assert '<details class="fold more" id="field-load">' in str(Form(Options(), {"seed": 2}))
    html = str(Form(Options(), {"load": {"radial_n": 5}}))
    assert '<details class="fold more" id="field-load" open>' in html
    assert '<details class="fold more">' in html


def test_a_message_names_fields_by_their_labels_and_leaves_the_users_words():
    form = sent(FULL)
    form.add_errors(InputError("Give `life_h` or `radial_n`, not 'modules_mm' or speed_rpm.", "cranks"))
    form.add_errors(InputError("Too long for `speed_rpm`.", "segments[1].duration_s"))
    assert [message for *_, message in form.errors] == [
        "Give “Life” or “Radial force”, not 'modules_mm' or speed_rpm.",
        "Too long for “Speed”.",
    ]


@pytest.mark.parametrize("path", ["", "file", "trace.time", "a]b[", "load.x.y[3]", "x\n"])
def test_an_error_without_a_field_of_its_own_is_still_shown(path):
    form = sent({})
    form.add_errors(InputError("Cannot be read.", path))
    assert "Cannot be read." in form.summary


def test_an_unknown_field_in_a_prefill_is_named():
    assert "lifeh" in Form(Request(), {"lifeh": 1}).summary


def test_a_drop_down_gives_typed_values_and_never_swaps_an_unlisted_one():
    choices = {"cranks": [(2, "two"), (3, "three")]}
    assert sent({"cranks": 3}, choices=choices).data == {"cranks": 3}
    assert sent({"cranks": 9}, choices=choices).data == {"cranks": 9}


def test_a_field_shows_what_it_made_of_another_unit_and_keeps_the_text():
    form = sent(FULL, {"load.radial_n": "3 kN", "segments[0].duration_s": "250 ms", "holes_mm": "5, 0 µm | 1 2"})
    assert (form.data["load"]["radial_n"], form.data["holes_mm"]) == (3000, [[0.005, 0], [1, 2]])
    assert all(text in str(form) for text in ("= 3000 N", "= 0.25 s", 'value="3 kN"', "= 0.005; 0; 1; 2 mm"))
    assert refused(sent(FULL, {"life_h": "3 kN"})) == {
        "life_h": "kN is a unit of force. This takes a unit of time, such as h."
    }


@pytest.mark.parametrize(("text", "reading", "fault"), [("2 in", "50.8 mm", ""), ("2", "", ""), ("2 kg", "", "kg is")])
def test_the_browser_is_told_the_same(client, text, reading, fault):
    told = client.get("/typed-number/", {"text": text, "unit": "mm"}).json()
    assert (told["reading"], told["fault"][:5]) == (reading, fault)


def test_a_section_has_a_fold_of_its_own_and_a_preset_a_button():
    class Options(StrictSerializer):
        band = Band(style={"presets": {"Usual": {"lower": -0.5}}})
        runout = Number(required=False, style={"advanced": True, "section": "Single parts"})

    html = unescape(str(Form(Options(), {"runout": 1})))
    assert re.search(r"open>\s*<summary>Single parts", html)
    assert '{"band.lower": "-0.5", "band.upper": ""}">Usual' in html


class Payload(StrictSerializer):
    mass_kg = Number(label="Mass", unit="kg", required=False)
    centre_mm = serializers.ListField(child=Number(unit="mm"), min_length=3, max_length=3, required=False)
    share = Number(label="Share", min_value=0, max_value=1, required=False)


def payload(**texts):
    return Form(Payload(), posted=QueryDict(urlencode(texts)))


@pytest.mark.parametrize(
    ("text", "point"),
    [("100,0,0", [100, 0, 0]), ("(0,0,-1)", [0, 0, -1]), ("1,0,2 in", [25.4, 0, 50.8]), ("1,5 0 0", [1.5, 0, 0])],
)
def test_commas_part_a_list_that_needs_just_so_many_numbers(text, point):
    assert payload(centre_mm=text).data == {"centre_mm": point}


def test_a_list_whose_commas_stay_in_doubt_names_the_cure():
    assert "semicolons" in payload(centre_mm="100,5,0,0").fields["centre_mm"].doubt


def test_a_share_typed_as_a_percentage_is_not_guessed_but_offered():
    form = payload(share="70")
    with pytest.raises(serializers.ValidationError) as caught:
        Payload().run_validation(form.data)
    form.add_errors(caught.value)
    (remedy,) = form.remedies
    assert payload(**remedy.values).data == {"share": 0.7}


def test_an_errors_remedy_is_a_button():
    form = payload()
    form.add_errors(
        InputError("Bad.", "share", remedies=[Remedy(label="Mend", values={"share": 0.5, "mass_kg": None})])
    )
    assert '{"share": "0.5", "mass_kg": ""}">Mend' in unescape(form.summary)


def shown_again(request, data):
    form = Form(Payload(), data)
    show_as_typed(request, form)
    assert form.data == data
    return [part.text for part in form.root.inputs]


def test_a_number_comes_back_as_it_was_last_typed():
    request = SimpleNamespace(session={})
    form = payload(mass_kg="400 lbs", centre_mm="2, 0, 0 in", share="70%")
    remember_as_typed(request, form.root.inputs)
    assert shown_again(request, form.data) == ["400 lbs", "2, 0, 0 in", "70%"]
    remember_as_typed(request, payload(share="0.7").root.inputs)
    assert shown_again(request, form.data)[2] == "0.7"


@pytest.mark.parametrize(("mass", "text"), [(181.436948, "400 lb"), (181.436949, "181.436949"), (12.5, "12.5")])
def test_another_user_sees_the_pounds_that_a_long_number_came_from(mass, text):
    assert shown_again(SimpleNamespace(session={}), {"mass_kg": mass})[0] == text


def test_an_error_outside_a_form_names_no_field_of_the_api():
    error = InputError("Too long for `life_h`.", "segments[1].duration_s")
    assert error_text(error, Request()) == "Segments, row 2, Duration: Too long for “Life”."
    assert error_text(InputError("It is empty.", "file"), Request()) == "It is empty."


@pytest.mark.parametrize("name", ["leg[0]", "arm.1"])
def test_an_error_is_titled_whatever_a_joint_is_called(name):
    pose = serializers.Serializer()
    pose.fields[name] = Number(label=name)
    form = Form(pose)
    form.add_errors(InputError("Too far.", name))
    assert [title for _, title, _ in form.errors] == [name]
