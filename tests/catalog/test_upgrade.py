"""A catalog as the first release delivered it, edited by an admin, meets today's starter file, sheets and clients."""

import csv
import io
import shutil

import pytest
from django.core.management import call_command

from catalog import selectors, services, starter
from catalog.admin.forms import ReducerForm, flag_name
from catalog.columns import LATER_COLUMNS
from catalog.export import export
from catalog.models import Reducer, StarterEntry
from tests.catalog.conftest import form_of, row

UNIT = "CSG-20-50-2UH"


def first_release(values):
    return {name: value for name, value in values.items() if name not in LATER_COLUMNS}


def write_csv(path, lines):
    with open(path, "w", encoding="utf-8", newline="") as file:
        writer = csv.DictWriter(file, list(lines[0]))
        writer.writeheader()
        writer.writerows(lines)


@pytest.fixture
def upgrade(db, settings, tmp_path):
    """Leaves the site with two units as they once were, and returns the function that brings a third and the rest."""
    with open(settings.FIXTURES_DIR / "reducers.csv", encoding="utf-8") as file:
        lines = [line for line in csv.DictReader(file) if line["model"] in (UNIT, "SHG-20-50-2UH", "CSD-20-50-2UH")]
    shutil.copy(settings.FIXTURES_DIR / "materials.csv", tmp_path)
    settings.FIXTURES_DIR = tmp_path
    Reducer.objects.filter(model__in=[line["model"] for line in lines]).delete()
    StarterEntry.objects.filter(key__startswith="reducer:").delete()
    old = [first_release(line) | {"backlash_arcmin": "", "unconfirmed": ""} for line in lines[:2]]
    old[1]["source"] = "An earlier text"
    write_csv(tmp_path / "reducers.csv", old)
    starter.load()
    write_csv(tmp_path / "reducers.csv", lines)
    return starter.load


def edit(name, user, **values):
    services.save_one(Reducer, Reducer.named(name), values, user, "")


def test_new_units_and_figures_arrive_once_with_their_marks_and_source(upgrade):
    assert row(UNIT)["bearing_kind"] is None
    upgrade()
    assert [row(UNIT)[name] for name in ("bearing_kind", "twist_torque_1_nm", "unconfirmed")] == ["cross_roller", 7, []]
    assert row(UNIT)["backlash_arcmin"] == pytest.approx(17 / 60, abs=1e-4)
    assert row("SHG-20-50-2UH")["unconfirmed"] == ["bearing_static_rating_n"]
    assert row("SHG-20-50-2UH")["source"].endswith("22000 in CSD-20-2UF; all ratings are model-transcribed")
    assert row("CSD-20-50-2UH")["unconfirmed"] == ["lost_motion_arcmin"]
    latest = Reducer.named(UNIT).history.first()
    assert (latest.history_type, latest.history_change_reason, latest.twist_torque_1_nm) == ("~", "Starter catalog", 7)
    before = selectors.reducer_rows(), Reducer.history.count()
    upgrade()
    assert (selectors.reducer_rows(), Reducer.history.count()) == before


def test_what_an_admin_entered_or_cleared_stays(upgrade, editor):
    edit(UNIT, editor, backlash_arcmin=2, mass_kg=None, rated_torque_nm=30, source="Our test")
    edit("SHG-20-50-2UH", editor, backlash_arcmin=2)
    edit("SHG-20-50-2UH", editor, backlash_arcmin=None, source="")
    upgrade()
    assert [row(UNIT)[name] for name in ("backlash_arcmin", "mass_kg", "rated_torque_nm")] == [2, None, 30]
    assert row(UNIT)["source"].startswith("Our test; figures added by an upgrade: Harmonic Drive SE gears catalog")
    assert [row("SHG-20-50-2UH")[name] for name in ("backlash_arcmin", "source", "twist_torque_1_nm")] == [None, "", 7]
    edit(UNIT, editor, twist_torque_1_nm=None)
    upgrade()
    assert row(UNIT)["twist_torque_1_nm"] is None


def test_deleted_renamed_and_own_units(upgrade, editor):
    edit(UNIT, editor, model="Ours")
    services.delete(Reducer.named("SHG-20-50-2UH"), editor, "")
    for name in ("SHG-20-50-2UH", "csd-20-50-2uh"):
        edit(name, editor, maker="Us", series="X", model=name, family="strain_wave")
    own = row("SHG-20-50-2UH"), row("csd-20-50-2uh")
    upgrade()
    assert (row("SHG-20-50-2UH"), row("csd-20-50-2uh")) == own
    assert Reducer.named(UNIT) is None
    assert row("Ours")["twist_torque_1_nm"] == 7
    assert set(row("Ours")["unconfirmed"]) == {"backlash_arcmin", *LATER_COLUMNS}


def test_a_figure_that_contradicts_the_admins_is_left_out(upgrade, editor):
    edit(UNIT, editor, outer_diameter_mm=40)
    upgrade()
    assert (row(UNIT)["bearing_pitch_diameter_mm"], row(UNIT)["twist_torque_1_nm"]) == (None, 7)


def test_a_sheet_exported_before_the_upgrade_undoes_nothing(upgrade, editor, tmp_path):
    edit(UNIT, editor, source="Our test")
    path, said = tmp_path / "export.csv", io.StringIO()
    path.write_bytes(export(Reducer, selectors.reducer_rows(), "csv"))
    with open(path, encoding="utf-8-sig") as file:
        lines = [first_release(line) for line in csv.DictReader(file) if line["model"] in (UNIT, "SHG-20-50-2UH")]
    write_csv(path, [line | {"mass_kg": "1.25"} for line in lines])
    upgrade()
    before = row(UNIT)
    call_command("catalog_import", path, stdout=said, stderr=said)
    assert row(UNIT) == before | {"mass_kg": 1.25}
    assert row("SHG-20-50-2UH")["unconfirmed"] == ["bearing_static_rating_n"]
    assert "2 of its reducers keep the backlash" in said.getvalue()

    write_csv(path, [{"model": UNIT, "backlash_arcmin": ""}])
    call_command("catalog_import", path, stdout=said)
    assert row(UNIT)["backlash_arcmin"] is None


def test_a_client_of_the_first_release_wipes_nothing(editor_api):
    url, before = "/api/v1/reducers/SHG-20-50-2UH/", row("SHG-20-50-2UH")
    sent = first_release(before) | {"mass_kg": 2, "unconfirmed": []}
    assert editor_api.put(url, sent, format="json").status_code == 200
    assert row("SHG-20-50-2UH") == before | {"mass_kg": 2}
    assert editor_api.patch(url, {"unconfirmed": []}, format="json").json()["unconfirmed"] == []


def test_a_form_opened_before_the_upgrade_wipes_nothing(upgrade, browser):
    url = f"/admin/catalog/reducer/{Reducer.named(UNIT).pk}/change/"
    typed = first_release(form_of(browser.get(url))) | {"opened": ReducerForm.seal(first_release(row(UNIT)))}
    upgrade()
    before = row(UNIT)
    merged = form_of(browser.post(url, typed | {"mass_kg": "2"}))
    assert flag_name("bearing_kind") not in merged
    assert browser.post(url, merged).status_code == 302
    assert row(UNIT) == before | {"mass_kg": 2}


@pytest.mark.parametrize(
    ("values", "field"),
    [
        ({"twist_torque_1_nm": 26}, "twist_torque_1_nm"),
        ({"torsional_rigidity_3_nm_per_arcmin": 1}, "torsional_rigidity_3_nm_per_arcmin"),
        ({"bearing_pitch_diameter_mm": 0.05}, "bearing_pitch_diameter_mm"),
        ({"bearing_pitch_diameter_mm": 500}, "bearing_pitch_diameter_mm"),
        ({"bearing_dynamic_rating_n": 0}, "bearing_dynamic_rating_n"),
        ({"bearing_kind": "ball"}, "bearing_kind"),
    ],
)
def test_impossible_bearing_and_twist_ratings_are_refused(editor_api, values, field):
    answer = editor_api.patch(f"/api/v1/reducers/{UNIT}/", values, format="json")
    assert answer.status_code == 400
    assert field in answer.text


def test_the_api_filters_by_the_bearing(api, db):
    def count(query):
        return api.get(f"/api/v1/reducers/?{query}").json()["count"]

    assert (count("bearing_kind=cross_roller"), count("bearing_kind=four_point")) == (174, 0)
    assert count("series=CSG-2UH&twist_torque_1_nm__lte=2") == 3


def test_an_upgrade_clears_only_the_marks_that_no_admin_has_touched(db, settings, tmp_path, editor):
    lines = [
        {
            "maker": "M",
            "series": "X",
            "model": f"X-{size}",
            "family": "rv",
            "ratios": "81",
            "mass_kg": "5",
            "pins": "40",
        }
        | {"source": "Recalled", "unconfirmed": "pins mass_kg"}
        for size in range(5)
    ]
    settings.FIXTURES_DIR = tmp_path
    write_csv(tmp_path / "reducers.csv", lines)
    starter.load()
    edit("X-1", editor, mass_kg=6)
    edit("X-2", editor, unconfirmed=["pins"])
    edit("X-2", editor, unconfirmed=["pins", "mass_kg"])
    edit("X-3", editor, ratios=[101])
    edit("X-4", editor, source="Ours")
    write_csv(tmp_path / "reducers.csv", [line | {"source": "Page 9", "unconfirmed": "pins"} for line in lines])
    starter.load()
    assert ["mass_kg" in row(line["model"])["unconfirmed"] for line in lines] == [False, True, True, True, False]
    assert [row(name)["source"] for name in ("X-0", "X-4")] == ["Page 9", "Ours; figures added by an upgrade: Page 9"]
    edit("X-0", editor, unconfirmed=["pins", "mass_kg"])
    starter.load()
    assert row("X-0")["unconfirmed"] == ["pins", "mass_kg"]
