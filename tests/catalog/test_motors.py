import csv

import pytest
from django.contrib.auth.models import Group, Permission

from catalog import selectors, starter
from catalog.models import Motor, StarterEntry
from catalog.models.curves import read_curve
from rvselect.errors import InputError
from tests.catalog.conftest import form_of

pytestmark = pytest.mark.django_db

MODEL = "SGM7J-08A"
API = f"/api/v1/motors/{MODEL}/"
CURVE = [
    {"speed_rpm": 0, "torque_nm": 8.3},
    {"speed_rpm": 3000, "torque_nm": 8.3},
    {"speed_rpm": 6000, "torque_nm": 2.5},
]


def motor():
    return Motor.named(MODEL).as_row()


def change_page():
    return f"/admin/catalog/motor/{Motor.named(MODEL).pk}/change/"


def test_the_rows_and_the_api_have_the_starter_files_columns(api, settings, django_assert_num_queries):
    with open(settings.FIXTURES_DIR / "motors.csv", encoding="utf-8") as file:
        columns = {*next(csv.reader(file)), "peak_curve", "retired"}
    with django_assert_num_queries(1):
        rows = selectors.motor_rows()
    assert len(rows) == 134
    assert set(rows[0]) == columns == set(selectors.MotorRow.__annotations__)
    assert set(selectors.reducer_rows()[0]) == set(selectors.ReducerRow.__annotations__)
    assert all("model-transcribed" in row["source"] for row in rows)
    answer = api.get(API).json()
    assert set(answer) == {*columns, "version"}
    assert (answer["rated_power_w"], answer["rated_torque_nm"], answer["stall_torque_nm"]) == (750, 2.39, None)
    assert api.get("/api/v1/motors/?maker=siemens").json()["count"] == 34
    assert api.patch(API, {"mass_kg": 1}, format="json").status_code in (401, 403)


def test_an_edit_of_a_motor_changes_the_catalogs_version():
    before = selectors.catalog_version()
    Motor.objects.filter(model=MODEL).update(mass_kg=3)
    assert selectors.catalog_version() != before


def test_an_upgraded_site_gets_the_motors_and_its_editors_the_permissions():
    permissions = Permission.objects.filter(content_type__model="motor")
    group = Group.objects.get(name=starter.EDITORS)
    group.permissions.remove(*permissions)
    Motor.objects.all().delete()
    StarterEntry.objects.filter(key__contains="motor").delete()
    starter.load()
    assert Motor.objects.count() == 134
    assert group.permissions.filter(content_type__model="motor").count() == 4


def test_an_admin_adds_a_curve_and_takes_it_away(browser):
    typed = form_of(browser.get(change_page())) | {"peak_curve": "rpm\tN·m\r\n0\t8,3\r\n3000\t8,3\r\n6000\t2,5\r\n"}
    assert browser.post(change_page(), typed).status_code == 302
    assert motor()["peak_curve"] == CURVE
    assert "2.5 N·m at 6000 rpm" in browser.get(change_page().replace("change", "history")).text
    assert browser.get(f"/motors/{MODEL}/").context["curves"] == [("Peak torque curve", CURVE, False)]
    untouched = form_of(browser.get(change_page()))
    assert browser.post(change_page(), untouched).status_code == 302
    assert motor()["peak_curve"] == CURVE
    assert browser.post(change_page(), untouched | {"peak_curve": "", "peak_torque_nm": "5"}).status_code == 302
    assert motor()["peak_curve"] == []


def test_a_second_admins_save_keeps_the_firsts_curve(browser, editor_api):
    mine = form_of(browser.get(change_page())) | {"mass_kg": "3"}
    assert editor_api.patch(API, {"peak_curve": CURVE}, format="json").status_code == 200
    held_back = browser.post(change_page(), mine)
    assert held_back.status_code == 200
    assert browser.post(change_page(), form_of(held_back)).status_code == 302
    assert (motor()["mass_kg"], motor()["peak_curve"]) == (3, CURVE)


@pytest.mark.parametrize(
    "text", ["0 8.3\n3000 8.3\n6000 2.5", "0,8.3\n3000,8.3\n6000,2.5", "0:8,3; 3000:8,3; 6000:2,5"]
)
def test_a_curve_as_people_type_it(text):
    assert read_curve(text) == CURVE


@pytest.mark.parametrize(
    "text", ["0 8\n3,000 8", "0 8 9\n1 2", "Torque Speed\n8 0\n7 1", "rpm kgf·cm\n0 8\n9 7", "0 nan"]
)
def test_an_unclear_curve_is_refused(text):
    with pytest.raises(InputError):
        read_curve(text)


@pytest.mark.parametrize(
    "values",
    [
        {"peak_curve": CURVE[:1]},
        {"peak_curve": CURVE[::-1]},
        {"peak_curve": [*CURVE, {"speed_rpm": 7000, "torque_nm": 9}]},
        {"peak_curve": [*CURVE, {"speed_rpm": 7000}]},
        {"rated_torque_nm": 9},
        {"rated_speed_rpm": 7000},
        {"unconfirmed": ["pins"]},
    ],
)
def test_an_impossible_motor_is_refused(editor_api, values):
    answer = editor_api.patch(API, values, format="json")
    assert answer.status_code == 400
    assert next(iter(values)) in answer.text
