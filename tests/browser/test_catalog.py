import pytest
from playwright.sync_api import expect

pytestmark = [pytest.mark.browser, pytest.mark.process]


def test_a_visitor_filters_sorts_and_opens_a_data_sheet(page):
    page.goto("/catalog/")
    page.get_by_label("Series").select_option("RV-C")
    page.get_by_text("Limits on the ratings").click()
    page.get_by_label("Hollow bore from").fill("90")
    page.keyboard.press("Enter")
    models = page.locator("tbody th a")
    expect(models).to_have_text(["RV-200C", "RV-320C", "RV-500C"])

    for direction in ("ascending", "descending"):
        page.get_by_role("link", name="Mass").click()
        expect(page.get_by_role("columnheader", name="Mass")).to_have_attribute("aria-sort", direction)
    expect(models).to_have_text(["RV-500C", "RV-320C", "RV-200C"])
    expect(page.get_by_label("Hollow bore from")).to_have_value("90")

    models.last.click()
    expect(page.get_by_role("heading", level=1)).to_have_text("RV-200C")
    mass = page.locator(".facts > div", has_text="Mass")
    expect(mass).to_contain_text("55.6 kg")
    expect(mass.get_by_role("img", name="Unconfirmed")).to_be_visible()
    expect(page.locator("main")).to_contain_text("Nabtesco RV-C rating table")


def test_a_visitor_ticks_units_from_two_searches_and_compares_them(page):
    page.goto("/catalog/?search=RV42N")
    page.get_by_label("Compare RV-42N").check()
    page.get_by_label("Search").fill("CSG-32-2UH")
    page.keyboard.press("Enter")
    page.get_by_label("Compare CSG-32-100-2UH").check()
    page.get_by_role("button", name="Compare the ticked").click()
    expect(page.get_by_role("row", name="Maker").first).to_contain_text("Nabtesco")
    expect(page.locator("thead th a:not(.remove)")).to_have_text(["CSG-32-100-2UH", "RV-42N"])
    page.get_by_label("Remove RV-42N").click()
    expect(page.locator("thead th a:not(.remove)")).to_have_text(["CSG-32-100-2UH"])


def test_a_size_opens_to_its_models_on_a_phone(page):
    page.set_viewport_size({"width": 390, "height": 800})
    page.goto("/catalog/?series=CSG-2UH")
    model = page.get_by_role("link", name="CSG-20-80-2UH")
    expect(model).to_be_hidden()
    page.get_by_text("CSG-20-2UH").click()
    expect(model).to_be_visible()
    assert page.evaluate("document.documentElement.scrollWidth - innerWidth") <= 0


@pytest.mark.parametrize("path", ["/catalog/", "/motors/", "/catalog/RV-42N/"])
def test_nothing_is_cut_off_on_a_tablet(page, path):
    page.set_viewport_size({"width": 820, "height": 1100})
    page.goto(path)
    for box in page.locator("html, .table-wrap").all():
        assert box.evaluate("box => box.scrollWidth - box.clientWidth") == 0
