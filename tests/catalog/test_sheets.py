import csv
import io

import openpyxl
import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import call_command

from catalog import selectors
from catalog.imports.sheets import MOST_ROWS
from catalog.models import Material, Motor, Reducer
from rvselect.errors import InputError
from tests.catalog.conftest import form_of, row

ADMIN = "/admin/catalog/reducer/"
TEXTS = [
    "=1+1",
    "+A1",
    "-20",
    "@SUM(A1)",
    "'=x",
    "''-x",
    "'quoted'",
    "007",
    "#1",
    'a,"b";c',
    "_x0041_",
    "减速机",
    "#N/A",
    "<r>a&b</r>",
]


def upload(browser, content, admin=ADMIN):
    content = content.encode() if isinstance(content, str) else content
    return browser.post(f"{admin}import/", {"file": SimpleUploadedFile("sheet", content)})


def confirm(browser, preview, admin=ADMIN):
    assert "previewed" in form_of(preview), preview.context.get("faults") or preview.context.get("refusal")
    return browser.post(f"{admin}import/", form_of(preview))


def run(browser, content, admin=ADMIN):
    assert confirm(browser, upload(browser, content, admin), admin).status_code == 302


def workbook(*rows):
    book, file = openpyxl.Workbook(), io.BytesIO()
    for cells in rows:
        book.active.append(cells)
    for cell in book.active[len(rows)]:
        if cell.value == 0.85:
            cell.number_format = "0%"
    book.save(file)
    return file.getvalue()


@pytest.fixture
def odd_entries(db):
    for text in TEXTS:
        reducer = Reducer.objects.create(maker=text, series=text, model=text, family="rv", source=text, retired=True)
    curve = [{"speed_rpm": 0, "torque_nm": 8.36}, {"speed_rpm": 3000.5, "torque_nm": 2.125}]
    Motor.objects.filter(model="SGM7J-08A").update(peak_curve=curve, unconfirmed=["peak_curve"])
    reducer.ratios.create(value=81)
    reducer.ratios.create(value=101.125, input_inertia_kgm2=1e-5)


@pytest.mark.parametrize("extension", ["csv", "xlsx"])
@pytest.mark.parametrize("kind", [Reducer, Motor, Material])
def test_export_then_import_changes_nothing(odd_entries, tmp_path, kind, extension):
    Reducer.objects.filter(model="RV-6E").update(mass_kg=0.1 + 0.2, bearing_a_mm=1.234)
    path = tmp_path / f"catalog.{extension}"
    flags = [] if kind is Reducer else [f"--{kind.slug()}s"]
    call_command("catalog_export", path, *flags, stdout=io.StringIO())
    before, output = (selectors.catalog_version(), kind.history.count()), io.StringIO()
    call_command("catalog_import", path, *flags, stdout=output)
    assert f"0 new, 0 changed, {kind.objects.count()} unchanged" in output.getvalue()
    assert (selectors.catalog_version(), kind.history.count()) == before


@pytest.mark.parametrize("extension", ["csv", "xlsx"])
@pytest.mark.parametrize("kind", [Reducer, Motor, Material])
@pytest.mark.slow
def test_an_export_rebuilds_the_catalog(browser, odd_entries, kind, extension):
    admin, before = f"/admin/catalog/{kind._meta.model_name}/", [entry.as_row() for entry in kind.objects.all()]
    sheet = browser.get(f"{admin}export/?format={extension}").content
    kind.objects.all().delete()
    run(browser, sheet, admin)
    assert [entry.as_row() for entry in kind.objects.all()] == before


def test_text_never_becomes_a_formula(browser, odd_entries):
    lines = csv.DictReader(io.StringIO(browser.get(f"{ADMIN}export/?format=csv").content.decode("utf-8-sig")))
    assert not [line for line in lines if line["model"][0] in "=+-@" or line["source"][0] in "=+-@"]
    sheet = openpyxl.load_workbook(io.BytesIO(browser.get(f"{ADMIN}export/?format=xlsx").content)).active
    assert {cell.data_type for cells in sheet.rows for cell in cells} == {"s", "n"}
    assert "=1+1" in [cell.value for cell in sheet["C"]]
    assert 490 in [cell.value for cell in sheet["F"]]


def test_selected_rows_are_exported(browser):
    pk = Reducer.objects.get(model="RV-50C").pk
    text = browser.post(ADMIN, {"action": "export_csv", "_selected_action": pk, "index": 0}).content.decode()
    assert [line["model"] for line in csv.DictReader(io.StringIO(text))] == ["RV-50C"]


def test_a_sheet_with_some_columns_is_previewed_and_leaves_the_rest_alone(browser):
    before = row("RV-42N")
    preview = upload(browser, "model,mass_kg,pins\nrv-42n,6.5,\nRV-6E,2.5,30\n")
    assert "0 new, 1 changed, 1 unchanged" in preview.text
    assert "Mass: 6.3 kg → <strong>6.5 kg" in preview.text
    assert row("RV-42N") == before
    confirm(browser, preview)
    assert row("RV-42N") == before | {"mass_kg": 6.5, "pins": None}
    record = Reducer.history.get(history_type="~")
    assert (record.history_user.username, record.history_change_reason) == ("editor", "Imported from sheet")


def test_every_fault_is_listed_by_row_and_column_and_nothing_is_saved(browser):
    lines = [
        "model,rated_torque_nm,ratios,unconfirmed,retired",
        "RV-6E,60,31,,",
        "RV-20E,lots,57 x,,",
        "RV-40E,-1,57 57,pin,perhaps",
        "RV-80E,2000,57,,",
        "rv-6e,58,31,,",
        "RV-7E,58,31,,",
    ]
    page = upload(browser, "\n".join(lines))
    assert {(int(fault.place.removeprefix("Row ")), fault.column) for fault in page.context["faults"]} == {
        *((3, column) for column in ("rated_torque_nm", "ratios")),
        *((4, column) for column in ("rated_torque_nm", "ratios", "unconfirmed", "retired")),
        *((5, column) for column in ("rated_torque_nm", "start_stop_torque_nm")),
        (6, "model"),
        *((7, column) for column in ("maker", "series", "family")),
    }
    assert "previewed" not in form_of(page)
    assert row("RV-6E")["rated_torque_nm"] == 58


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("model,mass\nRV-6E,nan", "is not a number"),
        ("model,rated_torq\nRV-6E,60", "rated_torque_nm"),
        ("model,rated_torque_nm [kN·m]\nRV-6E,0.06", "must be in N·m"),
        ("model,pins\nRV-6E,30.5", "whole number"),
        ('model,ratios\nRV-6E,"57,81"', "one number or two"),
        ('model,ratios\nRV-6E,"57, 81,105"', "one number or two"),
        ("model,ratios\nRV-6E,41 2133/13", "a fraction or two numbers"),
        ("model;mass_kg;ratios\nRV-6E;2,5;53,5,59", "is not a number"),
        ('model,allowable_thrust_n,ratios\nRV-6E,"1,470","57,81"', "thousands separator"),
        ("model,mass_lb\nRV-6E,5.5", "Did you mean &#x27;mass_kg"),
        ("model,mass_kg\nRV-7E,3", "A new entry needs this"),
        ("model,maker\nRV-6E,", "Must not be empty"),
        ("model,input_inertia_kgm2\nRV-6E,1e-5", "one entry for each ratio"),
        ("maker,mass_kg\nM,1", "No row or column names models"),
        ("model,mass_kg\n", "no rows"),
        ("model,mass_kg,pins\nRV-6E,3,30\nRV-20E,5\nRV-40E,9,40", "Line 3 has 2"),
        ("", "empty"),
        (b"PK\x03\x04broken", "errornote"),
        pytest.param("model,pins\n" + "X,1\n" * (MOST_ROWS + 1), "rows", id="too long"),
    ],
)
def test_a_bad_sheet_is_explained(browser, content, message):
    page = upload(browser, content)
    assert message in page.text
    assert "previewed" not in form_of(page)


@pytest.mark.parametrize(
    "content",
    [
        "Katalog 2026\n\nMODEL;Mass (kg);Ratios;startup_efficiency_pct\r\nRV-6E;2,75;31 53,5;85\r\n;;;\r\n".encode(
            "cp1252"
        ),
        "model\tmass_kg\tratios\tstartup_efficiency_pct\nRV-6E\t2.75 kg\t31; 53.5\t85 %\n".encode("utf-16"),
        'model,mass_kg,ratios,startup_efficiency_pct\nRV-6E,2.75,"53.5, 31",85',
        workbook(["Model", "Mass", "Ratios", "Start-up efficiency"], ["RV-6E", 2.75, "31,53.5", 0.85]),
    ],
    ids=["German", "UTF-16", "commas", "xlsx"],
)
def test_sheets_as_people_save_them(browser, content):
    before = row("RV-6E")
    run(browser, content)
    changed = {"mass_kg": 2.75, "ratios": [31, 53.5], "input_inertia_kgm2": [None, None], "startup_efficiency_pct": 85}
    assert row("RV-6E") == before | changed


@pytest.mark.parametrize(
    "cell",
    [
        "31 53.5 59",
        "31,53.5,59,",
        "59; 53,5; 31",
        "31 53,5 59",
        "31/53.5/59",
        "31 / 53.5 / 59",
        "1/31, 1/53.5, 1/59",
        "31:1 53.5:1 59:1",
        "1:31\n1:53.5\n1:59",
    ],
)
def test_ratios_as_makers_list_them(browser, cell):
    run(browser, workbook(["model", "ratios"], ["RV-6E", cell]))
    assert row("RV-6E")["ratios"] == [31, 53.5, 59]


def test_a_column_of_the_users_own_is_left_out_and_named(browser, tmp_path):
    path, output = tmp_path / "sheet.csv", io.StringIO()
    path.write_text('model,Price,allowable_thrust_n,Remarks,mass_kg\nRV-6E,"99,50","1,480","1,5",2.6\n')
    preview = upload(browser, path.read_text())
    assert "no such column: &quot;Price&quot;, &quot;Remarks&quot;." in preview.text
    confirm(browser, preview)
    assert (row("RV-6E")["allowable_thrust_n"], row("RV-6E")["mass_kg"]) == (1480, 2.6)
    call_command("catalog_import", path, stdout=output, stderr=output)
    assert 'no such column: "Price", "Remarks".' in output.getvalue()


def test_an_accent_is_the_same_however_it_is_composed(browser):
    run(browser, "model,source\nRV-6E,R\u00e9ducteurs\n")
    assert "0 changed, 1 unchanged" in upload(browser, "model,source\nRV-6E,Re\u0301ducteurs\n").text


def test_an_edit_after_the_preview_is_not_overwritten(browser):
    preview = upload(browser, "model,mass_kg\nRV-6E,3\nRV-20E,4.7\n")
    Reducer.objects.filter(model="RV-20E").update(mass_kg=5)
    again = confirm(browser, preview)
    assert "someone edited the catalog" in again.text
    assert "Mass: 5 kg → <strong>4.7 kg" in again.text
    assert (row("RV-6E")["mass_kg"], row("RV-20E")["mass_kg"]) == (2.5, 5)
    Reducer.objects.filter(model="RV-40E").update(mass_kg=10)
    assert confirm(browser, again).status_code == 302
    assert [row(model)["mass_kg"] for model in ("RV-6E", "RV-20E", "RV-40E")] == [3, 4.7, 10]


def test_a_damaged_preview_is_refused(browser):
    assert "no longer valid" in browser.post(f"{ADMIN}import/", {"table": "x", "previewed": "x"}).text


def test_the_command_has_a_dry_run_and_is_all_or_nothing(db, tmp_path):
    path, output = tmp_path / "sheet.csv", io.StringIO()
    path.write_text("model,mass_kg\nRV-6E,3\n")
    call_command("catalog_import", path, "--dry-run", stdout=output)
    assert "Mass: 2.5 kg → 3 kg" in output.getvalue()
    path.write_text("model,mass_kg\nRV-6E,3\nRV-20E,0\n")
    with pytest.raises(InputError, match="Nothing was imported"):
        call_command("catalog_import", path, stderr=output)
    assert "Row 3, mass_kg: Must be greater than zero." in output.getvalue()
    assert row("RV-6E")["mass_kg"] == 2.5
    with pytest.raises(InputError, match="Cannot read"):
        call_command("catalog_import", tmp_path / "missing.csv")


def test_an_assumed_code_page_is_named(browser, tmp_path):
    sheet, output = "model,source\nRV-6E,감속기 사양서\n", io.StringIO()
    assert "was read as" not in upload(browser, sheet).text
    assert "was read as GBK" in upload(browser, sheet.encode("cp949")).text
    (tmp_path / "korean.csv").write_text(sheet, "cp949")
    call_command("catalog_import", tmp_path / "korean.csv", dry_run=True, stdout=output, stderr=output)
    assert "was read as GBK" in output.getvalue()
