import csv
import shutil

import pytest
from django.contrib.auth.models import Group
from django.core.management.sql import emit_post_migrate_signal

from catalog import selectors, starter
from catalog.models import Material, Reducer
from tests.catalog.conftest import row

pytestmark = pytest.mark.django_db


def restart():
    emit_post_migrate_signal(verbosity=0, interactive=False, db="default")


def test_every_starter_cell_arrives(settings):
    stored = {reducer["model"]: reducer for reducer in selectors.reducer_rows()}
    with open(settings.FIXTURES_DIR / "reducers.csv", encoding="utf-8") as file:
        lines = list(csv.DictReader(file))
    assert len(stored) == len(lines) == 199
    for line in lines:
        reducer = stored[line["model"]]
        assert list(reducer) == [*line, "retired"]
        for name, text in line.items():
            value = reducer[name]
            if name == "unconfirmed":
                assert value == text.split()
            elif isinstance(value, list):
                assert value == ([float(word) for word in text.split()] or [None] * len(reducer["ratios"]))
            else:
                assert value == (text if isinstance(value, str) else float(text) if text else None)


@pytest.mark.parametrize(
    ("name", "contact", "bending"),
    [
        ("case-carburised MQ", 1500, 425),
        ("nitrided nitriding steel ME", 1450, 468),
        ("through-hardened alloy steel MQ", 1.313 * 200 + 373, 0.425 * 200 + 187),
        ("through-hardened carbon steel ML", 0.963 * 135 + 283, 0.25 * 135 + 108),
        ("induction-hardened ME", 0.505 * 500 + 1013, 0.271 * 500 + 237),
    ],
)
def test_materials_follow_iso_6336_5(name, contact, bending):
    material = selectors.material(name)
    assert (material["sigma_hlim_mpa"], material["sigma_flim_mpa"]) == pytest.approx((contact, bending))
    assert len(set(Material.objects.values_list("treatment", "quality"))) == 18


def test_the_load_writes_history_once():
    restart()
    assert Reducer.history.filter(history_type="+", history_change_reason="Starter catalog").count() == 199
    assert Material.history.count() == 18
    assert Reducer.history.get(model="RV-40E").ratios == [57, 81, 105, 121, 153]


def test_a_restart_keeps_edits_renamings_and_deletions():
    Reducer.objects.filter(model="RV-6E").update(mass_kg=3)
    Reducer.objects.filter(model="RV-20E").update(model="Ours")
    Reducer.objects.filter(model="RV-40E").delete()
    Material.objects.filter(name="case-carburised ML").update(name="Ours")
    Material.objects.filter(name="case-carburised ME").delete()
    before = selectors.reducer_rows(), selectors.material_names()
    restart()
    assert (selectors.reducer_rows(), selectors.material_names()) == before


def test_a_restart_leaves_the_editors_group_as_the_admin_left_it():
    group = Group.objects.get(name=starter.EDITORS)
    assert group.permissions.count() == 12
    group.permissions.remove(group.permissions.get(codename="delete_reducer"))
    restart()
    assert group.permissions.count() == 11
    Group.objects.update(name="Katalogpflege")
    restart()
    assert [group.name for group in Group.objects.all()] == ["Katalogpflege"]
    group.delete()
    restart()
    assert not Group.objects.exists()


def test_an_upgrade_adds_new_entries_and_changes_no_others(settings, tmp_path):
    Reducer.objects.create(maker="Us", series="X", model="x-2", family="rv", mass_kg=1)
    shutil.copy(settings.FIXTURES_DIR / "materials.csv", tmp_path)
    lines = ["maker,series,model,family,mass_kg", "M,X,X-1,rv,5", "M,X,X-2,rv,6", "M,X,RV-6E,rv,7"]
    (tmp_path / "reducers.csv").write_text("\n".join(lines))
    settings.FIXTURES_DIR = tmp_path
    restart()
    assert [row(model)["mass_kg"] for model in ("X-1", "x-2", "RV-6E")] == [5, 1, 2.5]
    assert Reducer.objects.count() == 201
