import re

import pytest
from playwright.sync_api import expect
from pypdf import PdfReader

pytestmark = [pytest.mark.browser, pytest.mark.process]


PHONE = {"width": 375, "height": 750}


def run(page):
    page.get_by_role("button", name="Run", exact=True).click()


def run_with_the_rest(page):
    """Runs an example that was typed over."""
    run(page)
    page.get_by_role("button", name="Keep them all").click()


def expect_result(page):
    """Waits for the job, and for each of its pictures."""
    expect(page.get_by_role("link", name="PDF report")).to_be_visible()
    for picture in page.locator(".plot img").all():
        picture.scroll_into_view_if_needed()
        expect(picture).not_to_have_js_property("naturalWidth", 0)


def expect_to_fit(page):
    assert page.evaluate("document.documentElement.scrollWidth") <= page.viewport_size["width"]


def paste(cell, text):
    cell.evaluate(
        """(cell, text) => {
            const clipboardData = new DataTransfer();
            clipboardData.setData("text/plain", text);
            cell.dispatchEvent(new ClipboardEvent("paste", { clipboardData, bubbles: true, cancelable: true }));
        }""",
        text,
    )


def download(page, name):
    with page.expect_download() as started:
        page.get_by_role("link", name=name).click()
    return started.value


def test_a_design_goes_from_its_form_to_its_reports_and_on(page, sign_in):
    page.set_viewport_size(PHONE)
    page.goto("/jobs/new/")
    page.locator('a[href="/jobs/new/design/"]').click()
    page.locator("[name=modules_mm]").fill("1,5; 2")
    page.get_by_role("button", name="Sign in to run").click()
    sign_in()
    expect(page.locator("[name=modules_mm]")).to_have_value("1,5; 2")
    run_with_the_rest(page)
    expect_result(page)
    expect_to_fit(page)
    headline = page.locator(".headline.pass").inner_text()

    check = page.locator(".checks details").first
    expect(check.locator(".formula")).to_be_hidden()
    check.locator("summary").press("Enter")
    expect(check.locator(".formula")).to_contain_text("=")

    first_page = PdfReader(download(page, "PDF report").path()).pages[0].extract_text()
    assert "".join(headline.split()) in "".join(first_page.split())
    assert download(page, "Excel report").path().read_bytes().startswith(b"PK")
    assert download(page, "DXF").suggested_filename.endswith("disc.dxf")

    page.get_by_role("link", name=re.compile("strength", re.I)).first.click()
    expect_to_fit(page)
    page.locator("main input[type=text]").first.press("Enter")
    expect(page.locator(".headline.pass")).to_contain_text("Passes every check")
    for kind in ("matching", "error", "tolerance", "pairing"):
        page.goto(f"/jobs/new/{kind}/")
        expect_to_fit(page)


def test_a_double_click_starts_one_job_which_can_be_deleted(admin_page):
    page = admin_page
    page.goto("/jobs/new/strength/")
    page.get_by_label("Name of this job").fill("Clicked twice")
    page.get_by_role("button", name="Run", exact=True).dblclick(delay=40)
    expect(page.get_by_role("link", name="Edit input")).to_be_visible()
    page.get_by_role("navigation", name="Main").get_by_role("link", name="Saved").click()
    row = page.get_by_role("row").filter(has_text="Clicked twice")
    expect(row).to_have_count(1)
    page.once("dialog", lambda question: question.accept())
    row.get_by_role("button", name="Delete").click()
    expect(page.get_by_role("status")).to_contain_text("is deleted")
    expect(row).to_have_count(0)


def test_measured_parts_are_pasted_from_a_spreadsheet(admin_page):
    page = admin_page
    page.goto("/jobs/new/pairing/")
    rows = page.locator("[data-rows=discs] tbody tr")
    count = rows.count()
    paste(rows.last.get_by_role("textbox").first, "摆线轮 1\t0,002\t\t0\r\n<b>2</b>\t-0,001\t\t-0,0005\r\n")
    expect(rows).to_have_count(count + 2)
    rows.first.get_by_role("button", name="Remove").press("Enter")
    expect(rows.first.get_by_role("textbox").first).to_be_focused()
    run(page)
    page.get_by_label("Carriers").and_(page.get_by_role("checkbox")).check()
    page.get_by_role("button", name="Go on with the ticked ones").click()
    expect(page.get_by_role("link", name="PDF report")).to_be_visible()
    for name in ("摆线轮 1", "<b>2</b>"):
        expect(page.get_by_role("cell", name=name).last).to_be_visible()
    expect(page.get_by_text("made-up D02")).to_have_count(0)


def test_a_sheet_replaces_the_tables_and_outlives_an_error(admin_page, settings):
    page = admin_page
    page.goto("/jobs/new/pairing/")
    page.get_by_label("Sheet").set_input_files(settings.FIXTURES_DIR / "jobs" / "pairing-parts.csv")
    expect(page.locator("[data-rows=discs]")).to_be_hidden()
    page.get_by_label("Disc width").fill("-1")
    run_with_the_rest(page)
    expect(page.get_by_label("Disc width")).to_have_attribute("aria-invalid", "true")
    expect(page.locator("main").get_by_role("alert")).to_be_focused()
    expect(page.get_by_label("Sheet")).to_have_value(re.compile("pairing-parts.csv$"))
    expect(page.locator("[data-rows=discs]")).to_be_hidden()
    page.get_by_label("Disc width").fill("8.8")
    run(page)
    page.get_by_role("button", name="Cancel").or_(page.get_by_role("link", name="PDF report")).wait_for()


def test_kinematics_answers_without_sign_in(page):
    page.goto("/jobs/new/")
    page.get_by_role("link", name="Kinematics").click()
    page.get_by_label("Planet teeth").fill("80")
    page.keyboard.press("Enter")
    expect(page.locator(".headline")).to_contain_text("ratio of 161 ")
    expect(page.locator(".plot img")).not_to_have_js_property("naturalWidth", 0)


def test_a_table_sorts_by_keyboard(admin_page):
    admin_page.goto("/jobs/new/matching/")
    run(admin_page)
    expect_result(admin_page)
    table = admin_page.locator(".tall table").first
    header = table.locator("th", has_text="Torque").first
    cells = table.locator(f"td:nth-child({header.evaluate('cell => cell.cellIndex') + 1})")
    for order in ("ascending", "descending"):
        header.get_by_role("button").press("Enter")
        expect(header).to_have_attribute("aria-sort", order)
        values = [float(text) for text in cells.all_text_contents()]
        assert len(set(values)) > 5
        assert values == sorted(values, reverse=order == "descending")


def test_the_sign_in_link_keeps_a_form_and_an_error_leads_to_its_field(page, sign_in):
    page.goto("/jobs/new/strength/")
    page.get_by_label("Sun teeth").fill("ten")
    page.get_by_role("link", name="Sign in").click()
    sign_in()
    run_with_the_rest(page)
    page.get_by_role("alert").get_by_role("link", name="Sun teeth").click()
    expect(page.get_by_label("Sun teeth")).to_be_focused()
    expect(page.get_by_label("Sun teeth")).to_have_value("ten")
    expect(page.get_by_label("Sun teeth")).to_have_accessible_description("Must be a whole number.")


def test_a_running_job_shows_progress_and_a_lost_connection_and_can_be_cancelled(admin_page, console_errors):
    admin_page.goto("/jobs/new/tolerance/")
    admin_page.locator("[name=samples]").fill("20 000")
    run_with_the_rest(admin_page)
    expect(admin_page.locator("main .mark")).to_have_text("Running")

    admin_page.route("**/progress/", lambda route: route.fulfill(status=503))
    expect(admin_page.get_by_role("alert")).to_contain_text("The request failed (status 503)")
    admin_page.unroute_all(behavior="wait")
    expect(admin_page.get_by_role("alert")).to_be_hidden()
    console_errors[:] = [error for error in console_errors if "503" not in error]

    admin_page.get_by_role("button", name="Cancel").click()
    expect(admin_page.locator(".headline")).to_contain_text("cancelled")
