"""Tables laid out as makers print them. They are written for these tests, and some figures are wrong on purpose."""

import io
from pathlib import Path

import pytest
from django.contrib.auth.models import Permission
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import call_command

from catalog.imports.proposal import box_name, propose
from catalog.models import Motor, Reducer
from rvselect.errors import InputError
from tests.catalog.conftest import form_of, row, signed_in
from tests.catalog.test_sheets import workbook

PAGE = "/admin/catalog/reducer/maker-table/"
RV_E = (Path(__file__).parent / "tables" / "rv-e.tsv").read_text(encoding="utf-8")
DOCUMENT = {"document": "RV catalog, page 12"}

pytestmark = pytest.mark.django_db


def compared(content, kind=Reducer, **given):
    """By model and field, with each row matched as suggested."""
    content = content.encode("utf-8-sig") if isinstance(content, str) else content
    return {
        (figure.model, figure.field): figure for figure in propose(kind, content, given, {}, as_printed=True).figures
    }


def values(content, kind=Reducer, **given):
    return {key: figure.value for key, figure in compared(content, kind, **given).items()}


def paste(browser, text=RV_E, page=PAGE, **more):
    return browser.post(page, form_of(browser.get(page)) | {"text": text, **more})


@pytest.mark.parametrize(
    "table",
    [
        "Model\tUnit\tRV-20E\tRV-40E\nMomentary torque\tN·m\t833\t2,058",
        "Model;rv 20e;RV–40E *1\nMomentary torque [Nm];833;2.058",
        "Model\tRV-20E\tRV-40E\tUnit\nMomentary torque\t833*2\t2 058 1)\tNm",
        "Model RV-20E RV-40E\nMomentary maximum torque *1 N·m (kgf·m) 833 (85) 2,058 (210)",
        "Model RV-20E RV-40E\nMomentary maximum torque Nm 833 *1 2058\n(kgf-m) (85) (210)",
        "\tRV-20E\tRV-40E\nMomentary torque\tkgf·m (N·m)\t85 (833)\t210 (2058)",
        "Model\t\tRV-20E\tRV-40E\nMomentary torque\tkgf·m\t85\t210\n\tN·m\t833\t2058",
        "Model\t\tRV-20E\tRV-40E\nMomentary torque\tN·m\t833\t2058\n\t\t(85)\t(210)",
        'Model,RV-20E,RV-40E\n"Momentary torque\nN·m\n(kgf·m)","833\n(85)","2,058\n(210)"',
        "Model\tRV-20E\t\tRV-40E\t\n\tkgf·m\tN·m\tkgf·m\tN·m\nMomentary torque\t85\t833\t210\t2058",
        "Model\tRV-E\t\n\t20E\t40E\nMomentary torque\t833 N·m\t2.058 kN·m",
        "Model\tRV-20E\nMomentary torque\tNm\t833\nModel\tRV-40E\nMomentary torque\tNm\t2058",
        "Ratings\nModel\tMomentary torque\t\n\tN·m\tkgf·m\nRV-20E\t833\t85\nRV-40E\t2058\t210",
        "| Model | RV-20E | RV-40E |\n|---|---|---|\n| Momentary torque (Nm) | 833 | 2058 |",
        "型式\t\tRV-20E\tRV-40E\n瞬時最大許容トルク\tＮｍ\t８３３\t２，０５８※１",
        workbook(
            ["Model", "", "RV-20E", "RV-40E"], ["Momentary torque", "Nm", 833, "2,058"], ["", "(kgfm)", -85, -210]
        ),
    ],
    ids=range(16),
)
def test_every_layout_gives_the_same_figures(table):
    assert values(table) == {("RV-20E", "momentary_torque_nm"): 833, ("RV-40E", "momentary_torque_nm"): 2058}


def test_what_agrees_what_differs_and_what_needs_a_look():
    found = compared(RV_E)
    assert {model for model, _ in found} == {"RV-6E", "RV-20E", "RV-40E", "RV-99E"}
    assert ("RV-40E", "allowable_thrust_n") not in found
    for model, name, status, value, is_doubted in [
        ("RV-40E", "rated_torque_nm", "confirmed", 412, False),
        ("RV-40E", "start_stop_torque_nm", "agrees", 1029, False),
        ("RV-20E", "momentary_torque_nm", "agrees", 833, False),
        ("RV-40E", "momentary_torque_nm", "differs", 2100, False),
        ("RV-6E", "rated_life_h", "agrees", 6000, False),
        ("RV-40E", "rated_life_h", "agrees", 6000, True),
        ("RV-20E", "lost_motion_arcmin", "agrees", 1, False),
        ("RV-20E", "allowable_moment_nm", "agrees", 882.6, False),
        ("RV-6E", "allowable_thrust_n", "agrees", 1470, False),
        ("RV-20E", "hollow_bore_mm", "new", 10, False),
    ]:
        figure = found[model, name]
        assert (figure.status, figure.value, bool(figure.doubt)) == (status, value, is_doubted), (model, name)


def test_sizes_and_ratios_name_strain_wave_units():
    table = """CSG-2UH technical data
Size;;20;;25
Ratio;;50;80;50
Maximum input speed;min⁻¹;6500;6500;5600
Torsional stiffness K1;×10⁴ Nm/rad;1,3;1,6;2,5
Moment of inertia;×10⁻⁴ kgm²;0,193;0,193;0,413
Dynamic load rating;C [N];14600;14600;21800
Pitch circle diameter;m;0,070;0,070;0,085"""
    found = values(table)
    assert found["CSG-20-80-2UH", "max_speed_rpm"] == 81.25
    assert found["CSG-25-50-2UH", "torsional_rigidity_nm_per_arcmin"] == 7.272  # 25 000 × π / 10 800
    assert found["CSG-25-50-2UH", "input_inertia_kgm2"] == [0.413e-4]
    assert found["CSG-20-50-2UH", "bearing_dynamic_rating_n"] == 14600
    assert found["CSG-20-50-2UH", "bearing_pitch_diameter_mm"] == 70
    assert len(values("Model\tCSG-20-2UH\nMass (kg)\t0.98")) == 5


@pytest.mark.parametrize(
    ("line", "status", "doubt"),
    [
        ("Momentary torque\tN·m (kgf·m)\t833 (58)", "unread", "several figures"),
        ("Momentary torque\tN·m\t800~833", "unread", "not a figure"),
        ("Momentary torque\tN·m\t833 at 15 rpm", "unread", "not a figure"),
        ("Momentary torque\tN·m\t833 kg", "unread", "unit"),
        ("Momentary torque\tN·m\t0", "unread", "greater than zero"),
        ("Momentary torque\tN·m\t1,500", "unread", "decimal mark or a thousands separator"),
        ("Momentary torque\tfurlongs\t85", "differs", "no unit"),
        ("Momentary torque\tkgf·m\t84", "differs", ""),
        ("Rated torque\tkgf·m\t17", "confirmed", ""),
        ("Torsional rigidity K\tN·m/arcmin\t49", "agrees", ""),
        ("Start/stop torque\tN·m\t412.1", "differs", ""),
        ("Moment of inertia\tkg·m²\t9.66×10⁻⁶", "unread", "6 ratios"),
        ("Speed ratio\t\t57, 81, 105, 121, 141, 161", "confirmed", ""),
    ],
)
def test_a_doubtful_figure_says_why(line, status, doubt):
    (figure,) = compared(f"Model\t\tRV-20E\n{line}").values()
    assert figure.status == status
    assert doubt in figure.doubt if doubt else not figure.doubt


def test_a_coarse_conversion_does_not_plainly_agree():
    (figure,) = compared("Model\tRV-6E\nTorsional rigidity (kgf·m/arcmin)\t2").values()
    assert (figure.status, not figure.doubt) == ("agrees", False)


def test_one_figure_for_several_models_needs_a_tick_for_each():
    found = compared("Model RV-6E RV-40E\nRated service life h 6000").values()
    assert [(figure.status, not figure.doubt) for figure in found] == [("agrees", False)] * 2


def test_a_shorter_name_is_another_model():
    assert set(values("Model\tRV-450\tRV-6E\nMass (kg)\t47\t2.5")) == {("RV-450", "mass_kg"), ("RV-6E", "mass_kg")}


def test_confirming_all_that_agree_changes_no_value_and_no_doubted_figure(browser):
    before, page = row("RV-40E"), paste(browser)
    assert "chosen" not in form_of(page)
    assert row("RV-40E") == before
    assert browser.post(PAGE, form_of(page) | DOCUMENT | {"take": "agreeing"}).status_code == 302
    assert Reducer.named("RV-99E") is None
    agreed = ("start_stop_torque_nm", "lost_motion_arcmin", "allowable_moment_nm")
    assert row("RV-40E") == before | {"unconfirmed": [name for name in before["unconfirmed"] if name not in agreed]}
    assert row("RV-20E")["hollow_bore_mm"] is None
    record = Reducer.named("RV-40E").history.first()
    assert record.history_user.username == "editor"
    assert record.history_change_reason == "Checked against the maker's table in RV catalog, page 12"
    assert "RV catalog, page 12" in browser.get("/catalog/RV-40E/").text


def test_only_what_is_ticked_is_taken(browser):
    before = row("RV-40E"), row("RV-20E")
    chosen = ["momentary_torque_nm RV-40E", "mass_kg RV-40E"]
    browser.post(PAGE, form_of(paste(browser)) | DOCUMENT | {"chosen": chosen, "take": "ticked"})
    marks = [name for name in before[0]["unconfirmed"] if name != "momentary_torque_nm"]
    assert (row("RV-40E"), row("RV-20E")) == (
        before[0] | {"momentary_torque_nm": 2100, "unconfirmed": marks},
        before[1],
    )


def test_nothing_is_saved_without_a_document_after_another_edit_or_against_the_rules(browser):
    sent = form_of(paste(browser, "Model\tRV-40E\nMomentary torque (Nm)\t900\nMass (kg)\t9.3"))
    sent["take"] = "ticked"
    sent["chosen"] = ["momentary_torque_nm RV-40E", "mass_kg RV-40E"]
    page = browser.post(PAGE, sent | {"chosen": "mass_kg RV-40E"})
    assert "Name the document" in page.text
    assert form_of(page)["chosen"] == "mass_kg RV-40E"
    faults = browser.post(PAGE, sent | DOCUMENT).context["faults"]
    assert ("RV-40E", "momentary_torque_nm") in [fault[:2] for fault in faults]
    Reducer.objects.filter(model="RV-40E").update(mass_kg=10)
    assert "someone edited" in browser.post(PAGE, sent | DOCUMENT | {"chosen": "mass_kg RV-40E"}).text
    assert not Reducer.history.filter(history_type="~").exists()


def test_matches_are_remembered_for_the_same_maker(browser):
    ms2 = box_name("row", "ms2 N·m")
    mass = box_name("row", "mass kg")
    page = paste(browser, "Model\tRV-6E\nMs2 (Nm)\t392\nMass (kg)\t2.5")
    changed = form_of(page) | DOCUMENT | {ms2: "momentary_moment_nm", mass: ""}
    page = browser.post(PAGE, changed | {"again": "1"})
    assert browser.post(PAGE, form_of(page)).status_code == 302
    page = browser.post(PAGE, {"file": SimpleUploadedFile("t.csv", b"Model,RV-20E\nMS2 *1 [kgfm],180\nMass (kg),4.7")})
    assert (form_of(page)[ms2], form_of(page)[mass]) == ("momentary_moment_nm", "")
    page = paste(browser, "Model\tCSG-20-50-2UH\nMs2 (Nm)\t1\nMass (kg)\t1")
    assert (form_of(page)[ms2], form_of(page)[mass]) == ("", "mass_kg")


def test_a_match_that_was_not_previewed_is_not_taken(browser):
    before = row("RV-6E")
    page = paste(browser, "Model\tRV-6E\nMass (kg)\t3\nLength (mm)\t90")
    page = browser.post(PAGE, form_of(page) | DOCUMENT | {box_name("row", "length mm"): "outer_diameter_mm"})
    assert page.context["refusal"].startswith("Nothing was saved")
    assert row("RV-6E") == before


def test_bare_sizes_need_their_series(browser):
    table = "Size\t14\t17\nMass (kg)\t0.52\t0.68"
    assert "give the series" in paste(browser, table).text
    assert len(values(table, series="CSG-2UH")) == 7


NEW_SERIES = [
    ["Model", "Unit", "AX-20", "AX-40"],
    ["Speed ratio", "", "81, 121", "57"],
    ["Rated torque", "kgf·m", "20", "40"],
    ["Allowable acceleration torque", "N·m", "490", "1,029"],
    ["Protection", "", "IP65", "IP67"],
    ["Bearing type", "", "6204", "6206"],
    ["Moment of inertia", "×10⁻⁵ kg·m²", "1.2 / 0.9", "3.3"],
    ["Weight", "kg", "4.7", "–"],
]
ACME = {"maker": "Acme", "series": "AX", "family": "rv"}


def as_text(rows):
    return "\n".join("\t".join(cells) for cells in rows)


@pytest.mark.parametrize("page", [PAGE, "/admin/catalog/reducer/import/"])
@pytest.mark.parametrize("is_pasted", [True, False])
@pytest.mark.parametrize("rows", [NEW_SERIES, list(zip(*NEW_SERIES, strict=True))], ids=["across", "down"])
def test_a_new_series_is_taken_with_one_click(browser, page, is_pasted, rows):
    table = {"text": as_text(rows)} if is_pasted else {"text": "", "file": SimpleUploadedFile("t", workbook(*rows))}
    preview = paste(browser, page=page, **table, **ACME, **DOCUMENT)
    assert preview.context["plan"].summary == "2 new, 0 changed, 0 unchanged"
    assert browser.post(page, form_of(preview) | {"take": "all"}).status_code == 302
    shared = Reducer.blank_row() | ACME | {"source": "RV catalog, page 12"}
    assert row("AX-20") == shared | {
        "model": "AX-20",
        "ratios": [81, 121],
        "input_inertia_kgm2": [1.2e-5, 0.9e-5],
        "rated_torque_nm": 196.1,  # 20 × 9.80665
        "start_stop_torque_nm": 490,
        "mass_kg": 4.7,
    }
    assert (row("AX-40")["start_stop_torque_nm"], row("AX-40")["mass_kg"]) == (1029, None)
    assert paste(browser, as_text(rows), page).context["plan"].summary == "0 new, 0 changed, 2 unchanged"


def test_maker_series_and_family_can_be_given_after_the_paste(browser):
    page = paste(browser, as_text(NEW_SERIES))
    assert "give the maker, series, family" in page.text
    assert "previewed" not in form_of(page)
    page = browser.post(PAGE, form_of(page) | ACME | {"again": "1", box_name("heading", "AX-40"): "AX-40S"})
    assert browser.post(PAGE, form_of(page) | DOCUMENT).status_code == 302
    assert row("AX-40S")["ratios"] == [57]


def test_bare_sizes_are_named_once_the_series_is_given(browser):
    page = paste(browser, "Size\t14\t17\nMass (kg)\t0.52\t0.68")
    page = browser.post(PAGE, form_of(page) | ACME | {"again": "1"})
    assert [edit.after["model"] for edit in page.context["plan"].edits] == ["AX-14", "AX-17"]


def test_take_all_changes_adds_and_confirms_but_leaves_what_has_a_note(browser):
    browser.post(PAGE, form_of(paste(browser)) | DOCUMENT | {"take": "all"})
    assert row("RV-40E")["momentary_torque_nm"] == 2100
    assert "rated_life_h" in row("RV-40E")["unconfirmed"]
    assert [row("RV-99E")[name] for name in ("series", "rated_torque_nm", "rated_life_h")] == ["RV-E", 999, None]
    browser.post(PAGE, form_of(paste(browser)) | DOCUMENT | {"take": "all", "with_doubted": "on"})
    assert row("RV-99E")["rated_life_h"] == 6000


def test_another_makers_table_never_lands_on_a_model_of_the_same_name_or_size():
    assert values("Model\tRV-20E\nMass (kg)\t5", **ACME) == {}
    assert values("Model\t20E\nMass (kg)\t5", **ACME) == {("AX-20E", "mass_kg"): 5}


def test_new_strain_wave_sizes_get_a_model_for_each_ratio():
    table = "Size;Ratio;Rated torque (Nm);Max. input speed (rpm)\n14;50;5,4;8500\n;100;7,8;8500\n17;50;16;7300"
    found = values(table, maker="Acme", series="SW", family="strain_wave")
    assert {model for model, _ in found} == {"SW-14-50", "SW-14-100", "SW-17-50"}
    assert (found["SW-14-100", "rated_torque_nm"], found["SW-14-100", "max_speed_rpm"]) == (7.8, 85)


def test_inertias_are_not_paired_with_ratios_that_are_out_of_order():
    found = compared("Model\tAX-1\nRatio\t121 81\nInertia (kg·m²)\t1e-5 / 2e-5", **ACME)
    assert found["AX-1", "input_inertia_kgm2"].status == "unread"


def test_a_motor_table():
    table = """Servo motor model\t\t\t1XY2102-0AG\t1XY2103-0AG
Servo amplifier model\t\t\tAMP-20\tAMP-40
Rated output\t\tkW\t0.2\t0.4
Rated torque\t\tN·m\t0.64\t1.3
Maximum torque\t\tN·m\t1.9\t3.8
Rated speed\t\tr/min\t3000\t3000
Rated current\t\tA\t1.4\t2.6
Rated voltage\t\tV\t200\t200
Moment of inertia\tWithout brake\t×10⁻⁴ kg·m²\t0.209\t0.41
\tWith brake\t×10⁻⁴ kg·m²\t0.254\t0.442
Mass\tWithout brake\tkg\t0.77\t1.2
\tWith brake\tkg\t1.2\t1.6"""
    found = values(table, Motor, maker="Acme", series="1XY2")
    assert {name: value for (model, name), value in found.items() if model == "1XY2103-0AG"} == {
        "rated_power_w": 400,
        "rated_torque_nm": 1.3,
        "peak_torque_nm": 3.8,
        "rated_speed_rpm": 3000,
        "voltage_v": 200,
        "rotor_inertia_kgm2": 0.41e-4,
        "rotor_inertia_with_brake_kgm2": 0.442e-4,
        "mass_kg": 1.2,
    }


def test_a_heading_that_resembles_a_field_name_does_not_make_a_sheet():
    table = b"Model,Rated torque (Nm),Maximum torque (Nm),Weight (kg)\nAX-1,0.637,2.23,0.8\nAX-2,1.27,4.46,1.1"
    first, _ = propose(Motor, table, {"maker": "Acme", "series": "AX"}, {}).plan.edits
    assert [first.after[name] for name in ("rated_torque_nm", "peak_torque_nm", "mass_kg")] == [0.637, 2.23, 0.8]


def test_a_sheet_with_a_fault_is_never_taken_for_a_makers_table():
    plan = propose(Reducer, b"model,mass_kg,pins\nRV-6E,heavy,31", {}, {}, as_printed=True).plan
    assert [fault[:2] for fault in plan.faults] == [("Row 2", "mass_kg")]


def test_a_rating_to_the_left_of_the_models_is_read():
    table = "Rated output (kW),Model,Weight\n-,,kg\n0.2,AX-1,0.8\n0.4,AX-2,1.1"
    found = values(table, Motor, maker="Acme", series="AX")
    assert (found["AX-2", "rated_power_w"], found["AX-2", "mass_kg"]) == (400, 1.1)


def test_a_new_model_takes_no_series_from_another_makers_model():
    assert values("Model\tRV-20E\tRV-21E\nMass (kg)\t5\t6", maker="Acme") == {}


def test_a_column_of_remarks_is_left_out():
    found = values("Model,AX-20,AX-40,Remarks\nWeight (kg),4.7,9.3,dry", **ACME)
    assert found == {("AX-20", "mass_kg"): 4.7, ("AX-40", "mass_kg"): 9.3}


def test_new_models_without_a_main_rating_are_warned_of():
    plan = propose(Reducer, b"Model,AX-20,AX-40\nWeight (kg),4.7,9.3", ACME, {}).plan
    assert "rated torque" in plan.warnings[0]
    assert "mass" not in plan.warnings[0]


def test_the_command_takes_a_makers_table_whole_or_not_at_all(tmp_path):
    path = tmp_path / "ax.tsv"
    said = io.StringIO()
    path.write_text(as_text(NEW_SERIES).replace("490", "490~500"), "utf-8")
    with pytest.raises(InputError):
        call_command("catalog_import", path, **ACME, stdout=said, stderr=said)
    assert "AX-20, start_stop_torque_nm" in said.getvalue()
    assert Reducer.named("AX-40") is None
    path.write_text(as_text(NEW_SERIES), "utf-8")
    call_command("catalog_import", path, **ACME, stdout=said, stderr=said)
    assert (row("AX-40")["rated_torque_nm"], row("AX-40")["source"]) == (392.3, "ax.tsv")


def test_one_who_may_not_add_cannot_add_by_a_table(django_user_model):
    user = django_user_model.objects.create_user("changer", is_staff=True)
    user.user_permissions.add(Permission.objects.get(codename="change_reducer"))
    browser = signed_in(user)
    page = browser.post(PAGE, form_of(paste(browser, as_text(NEW_SERIES), **ACME, **DOCUMENT)))
    assert "not add" in page.context["refusal"]
    assert Reducer.named("AX-20") is None


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (" ", "one of the two"),
        ("Torque\t5\nMass\t3", "No row or column names models"),
        ("Model\tRV-6E\tRV-20E", "no row with a label and figures"),
        ("Model RV-6E RV-20E\nAllowable thrust N 1 470 3 920", "4 figures for 2 columns"),
        ("Model Rated torque Mass\nRV-6E 58 2.5\nRV-20E 167 4.7", "run down the side"),
        ("Model\tRV-6E\n" + "Mass\t1\n" * 600, "500 rows"),
        ("Model\tRV-6E\n" + ("Mass\t" + "1; " * 150 + "\n") * 400, "100,000 characters"),
        ("Model\tRV-6E\n<b>x</b>\t1", "&lt;b&gt;x"),
    ],
    ids=range(8),
)
def test_what_cannot_be_read_is_explained(browser, text, message):
    assert message in browser.post(PAGE, {"text": text}).text


def test_one_who_may_only_view_is_refused(django_user_model):
    viewer = django_user_model.objects.create_user("viewer", is_staff=True)
    viewer.user_permissions.add(Permission.objects.get(codename="view_reducer"))
    assert signed_in(viewer).post(PAGE, {"text": RV_E}).status_code == 403
