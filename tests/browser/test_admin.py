"""The catalog's admin pages, as a catalog editor who is no superuser meets them."""

import pytest
from playwright.sync_api import expect

pytestmark = [pytest.mark.browser, pytest.mark.process]

LIST = "/admin/catalog/reducer/"
ROUTE = "/api/v1/reducers/RV-450E/"
ADD_EDITOR = """
user = User.objects.create_user("editor", password="editor-password", is_staff=True)
user.groups.add(Group.objects.get(name="Catalog editors"))
"""


@pytest.fixture(scope="module")
def editor(service):
    service.run("shell", "-c", ADD_EDITOR)


@pytest.fixture
def page(page, editor):
    page.goto(LIST)
    page.locator("[name=username]").fill("editor")
    page.locator("[name=password]").fill("editor-password")
    page.keyboard.press("Enter")
    expect(page.get_by_role("heading", name="Reducers")).to_be_visible()
    return page


@pytest.fixture
def stored(service):
    """Reads the reducer that the tests edit, and puts it back afterwards, since other tests share the catalog."""

    def read():
        return {name: value for name, value in service.request("GET", ROUTE).json().items() if name != "version"}

    before = read()
    yield read
    assert service.request("PUT", ROUTE, before).status_code == 200


def open_reducer(page):
    page.locator("#searchbar").fill("450e")
    page.keyboard.press("Enter")
    expect(page.locator("#result_list tbody tr")).to_have_count(1)
    page.get_by_role("link", name="RV-450E", exact=True).click()
    page.wait_for_url("**/change/*")


def save(page):
    page.get_by_role("button", name="Save and continue editing").first.click()


def act(page, action):
    page.get_by_role("row", name="RV-450E").get_by_role("checkbox").check()
    page.get_by_label("Action:").select_option(action)
    page.get_by_role("button", name="Go").click()


def preview(page, file):
    page.get_by_label("Or upload it").set_input_files(file)
    page.get_by_role("button", name="Preview").first.click()


def test_an_edit_reaches_the_history_and_the_data_sheet(page, stored):
    open_reducer(page)
    page.get_by_label("Mass (kg)").fill("-1")
    save(page)
    expect(page.locator(".field-mass_kg .errorlist")).to_have_text("Must be greater than zero.")
    assert stored()["mass_kg"] == 66.4

    page.get_by_label("Mass (kg)").fill("123.4")
    page.get_by_label("Mass unconfirmed").uncheck()
    page.get_by_text("Add another Ratio").click()
    page.locator("[name=ratios-7-value]").fill("66")
    save(page)
    expect(page.locator(".messagelist")).to_contain_text("changed successfully")
    assert stored()["ratios"] == [66, 81, 101, 118.5, 129, 154.8, 171, 192.42]

    page.get_by_role("link", name="History").click()
    for text in ("editor", "Mass: 66.4 kg → 123.4 kg", "Mass: unconfirmed → confirmed"):
        expect(page.locator("#content tbody tr").first).to_contain_text(text)
    page.goto("/catalog/RV-450E/")
    expect(page.locator("main")).to_contain_text("123.4 kg")


def test_another_admins_edit_is_shown_and_kept(page, service, stored):
    open_reducer(page)
    page.get_by_label("Pins:").fill("50")
    service.request("PATCH", ROUTE, {"mass_kg": 70})
    save(page)
    expect(page.locator(".caution")).to_contain_text("Mass: 66.4 kg → 70 kg")
    save(page)
    expect(page.locator(".messagelist")).to_contain_text("changed successfully")
    assert (stored()["pins"], stored()["mass_kg"]) == (50, 70)


def test_confirming_and_retiring_from_the_list(page, stored):
    before = stored()["unconfirmed"]
    page.get_by_role("link", name="Has unconfirmed ratings").click()
    page.wait_for_url("**confirmed=no")
    act(page, "confirm")
    page.get_by_label("Pins").check()
    page.get_by_role("button", name="Confirm the ticked ratings").click()
    expect(page.locator(".messagelist")).to_contain_text("Confirmed ratings of 1 reducer.")
    assert set(before) - set(stored()["unconfirmed"]) == {"pins"}

    act(page, "retire")
    expect(page.get_by_role("row", name="RV-450E")).to_contain_text("Retired")
    assert stored()["retired"]


def test_export_and_import(page, stored, tmp_path):
    with page.expect_download() as download:
        page.get_by_role("link", name="Export xlsx").click()
    download.value.save_as(tmp_path / "export.xlsx")
    page.get_by_role("link", name="Import").click()
    preview(page, tmp_path / "export.xlsx")
    expect(page.locator("#content")).to_contain_text("There is nothing to import.")

    page.get_by_role("link", name="Start again").click()
    sheet = tmp_path / "masses.csv"
    sheet.write_text("model;mass_kg\nRV-450E;heavy\n")
    preview(page, sheet)
    expect(page.locator("#content tbody td")).to_have_text(["Row 2", "mass_kg", '"heavy" is not a number.'])

    sheet.write_text("model;mass_kg\nRV-450E;67,5\n")
    preview(page, sheet)
    expect(page.locator("#content tbody")).to_contain_text("Mass: 66.4 kg → 67.5 kg")
    assert stored()["mass_kg"] == 66.4
    page.get_by_role("button", name="Take all").click()
    expect(page.locator(".messagelist")).to_contain_text("0 new, 1 changed")
    assert stored()["mass_kg"] == 67.5


def test_a_new_makers_series_is_pasted_and_taken(page, service):
    page.get_by_role("link", name="Import").click()
    page.get_by_label("Paste the table").fill("Model\tAX-20\tAX-40\nRated torque (N·m)\t200\t400\nW (kg)\t4.7\t9.3")
    page.get_by_label("Maker").fill("Acme")
    page.get_by_label("Series").fill("AX")
    page.get_by_label("Family").select_option("rv")
    page.get_by_label("Document and page").fill("AX catalog, page 3")
    page.get_by_role("button", name="Preview").click()
    expect(page.locator("#content")).to_contain_text("2 new, 0 changed")
    page.get_by_label("Field of W").select_option("mass_kg")
    page.get_by_role("button", name="Preview again").click()
    expect(page.locator(".tally")).to_contain_text("4 new")
    page.get_by_role("button", name="Take all").click()
    expect(page.locator(".messagelist")).to_contain_text("2 new")
    added = service.request("GET", "/api/v1/reducers/?maker=Acme").json()["results"]
    for unit in added:
        service.request("DELETE", f"/api/v1/reducers/{unit['model']}/")
    assert [(unit["rated_torque_nm"], unit["mass_kg"]) for unit in added] == [(200, 4.7), (400, 9.3)]


def test_the_whole_list_shows_on_a_tablet(page):
    page.set_viewport_size({"width": 820, "height": 1100})
    expect(page.get_by_role("columnheader", name="Status")).to_be_in_viewport(ratio=1)
