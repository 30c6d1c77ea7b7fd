import io
import json
from pathlib import Path

import openpyxl
import pytest
from playwright.sync_api import expect
from pypdf import PdfReader

pytestmark = [pytest.mark.browser, pytest.mark.process]

FILES = Path(__file__).parents[1] / "tables" / "files"
PASTE = """(cell, text) => {
  const clipboardData = new DataTransfer();
  clipboardData.setData("text/plain", text);
  cell.dispatchEvent(new ClipboardEvent("paste", { clipboardData, bubbles: true, cancelable: true }));
}"""


def select(page):
    page.get_by_role("button", name="Select a reducer").click()
    expect(page.locator(".headline")).to_be_visible()


def cell(page, row, name):
    return page.locator(f'[name="segments[{row}].{name}"]')


def typed(page, name):
    return page.locator(f'[name="{name}"]')


def report(page, name):
    with page.expect_download() as started:
        page.get_by_role("link", name=name).click()
    return io.BytesIO(started.value.path().read_bytes())


def test_from_the_home_page_to_a_saved_report(page, sign_in):
    page.goto("/")
    select(page)
    expect(page.locator(".headline.pass")).to_contain_text("RV-50C is recommended")
    for picture in page.locator(".plot img").all():
        picture.scroll_into_view_if_needed()
        expect(picture).not_to_have_js_property("naturalWidth", 0)
    moment = page.locator(".checks details", has=page.get_by_text("Moment", exact=True))
    moment.locator("summary").press("Enter")
    expect(moment.locator(".formula")).to_be_visible()

    page.get_by_label("Name", exact=True).fill("转台 α")
    page.get_by_role("button", name="Sign in to save").click()
    sign_in()
    expect(page.get_by_label("Name", exact=True)).to_have_value("转台 α")
    page.get_by_role("button", name="Save and report").click()
    expect(page.get_by_role("heading", name="转台 α")).to_be_visible()
    text = PdfReader(report(page, "PDF report")).pages[0].extract_text()
    assert "RV-50C" in text
    assert "转台" in text
    values = [
        value for sheet in openpyxl.load_workbook(report(page, "Excel report")) for row in sheet.values for value in row
    ]
    assert pytest.approx(17954, abs=0.5) in [value for value in values if isinstance(value, float)]


def test_candidates_open_and_are_compared(page):
    page.set_viewport_size({"width": 375, "height": 750})
    page.goto("/")
    select(page)
    assert page.evaluate("document.documentElement.scrollWidth") <= 375
    page.locator(".headroom").scroll_into_view_if_needed()
    expect(page.locator(".headroom")).to_contain_text("1.04")
    page.get_by_role("link", name="RV-27C", exact=True).click()
    expect(page.get_by_role("dialog")).to_contain_text("Fails life")
    page.keyboard.press("Escape")
    compare = page.get_by_role("button", name="Compare")
    page.get_by_label("Compare RV-50C", exact=True).check()
    expect(compare).to_be_disabled()
    page.get_by_label("Compare RV-27C", exact=True).check()
    compare.click()
    expect(page.locator(".comparison .model")).to_have_text(["RV-50C", "RV-27C"])


def test_cells_are_pasted_with_or_without_their_headings(page):
    page.goto("/?example=blank")
    cell(page, 0, "torque_nm").fill("450 lbf·ft")
    expect(page.get_by_text("= 610.118 N·m")).to_be_visible()
    cell(page, 0, "duration_s").evaluate(PASTE, "1\t15\t100\r\n2\t15\t2e2\r\n")
    expect(cell(page, 1, "torque_nm")).to_have_value("2e2")
    text = "Time (ms)\tSpeed (rpm)\tTorque (kN·m)\r\n200\t10\t0,6\r\n500\t20\t0,15\r\n200\t10\t0,3\r\n"
    cell(page, 0, "duration_s").evaluate(PASTE, text)
    expect(cell(page, 2, "torque_nm")).to_have_value("300")
    select(page)
    expect(page.get_by_text("348.86")).to_be_visible()


def test_a_motor_side_log_is_uploaded_and_confirmed(page):
    page.goto("/")
    page.get_by_label("File", exact=True).check()
    expect(page.get_by_label("Radial force W1")).to_have_value("")
    page.get_by_label("Duty file").set_input_files(FILES / "motor-side-gbk.csv")
    expect(page.get_by_label("At the motor")).to_be_checked()
    for label, text in (("Motor's rated torque", "4.77"), ("Ratio", "121"), ("Efficiency", "0.8")):
        page.get_by_label(label, exact=True).press_sequentially(text)
    page.keyboard.press("Tab")
    expect(page.locator("#file-step .facts")).to_contain_text("400.44")
    expect(page.locator("#file-step .plot img")).to_be_visible()
    select(page)
    expect(page.get_by_text("400.44")).to_be_visible()


def test_quick_choices_all_count_and_a_drag_sets_the_window(page):
    page.goto("/?example=blank")
    page.get_by_label("File", exact=True).check()
    page.get_by_label("Duty file").set_input_files(FILES / "no-header.csv")
    choices = {"time": "1", "speed": "3", "torque": "5", "time_unit": "s", "speed_unit": "rad/s", "torque_unit": "N·m"}
    expect(page.locator('[name="trace.time"]')).to_be_visible()
    held = []
    page.route("/", lambda route: held.append(route), times=1)
    for name, value in choices.items():
        page.locator(f'[name="trace.{name}"]').select_option(value)
    held[0].continue_()
    expect(page.locator("#file-step .facts")).to_contain_text("400.44")

    picture = page.locator("[data-window] img")
    picture.scroll_into_view_if_needed()
    end = json.loads(page.locator("[data-window]").get_attribute("data-window"))["end"]
    box = picture.bounding_box()
    page.mouse.move(box["x"] + 0.275 * box["width"], box["y"] + 50)
    page.mouse.down()
    page.mouse.move(box["x"] + 0.45 * box["width"], box["y"] + 50)
    page.mouse.up()
    expect(page.get_by_role("button", name="Use the whole log")).to_be_visible()
    window = [float(page.locator(f'[name="trace.{name}"]').input_value()) for name in ("start_s", "end_s")]
    assert window == pytest.approx([end / 4, end / 2], rel=0.02)


def test_a_file_past_the_limit_is_refused_before_it_is_sent(page):
    page.goto("/")
    page.get_by_label("File", exact=True).check()
    page.get_by_label("Duty file").set_input_files(
        {"name": "big.csv", "mimeType": "text/csv", "buffer": bytes(11 << 20)}
    )
    expect(page.get_by_role("alert")).to_contain_text("big.csv is larger than 10 MB")


def test_signing_in_from_the_header_keeps_the_form(page, sign_in):
    page.goto("/")
    cell(page, 3, "duration_s").fill("7,5")
    page.get_by_role("link", name="Sign in").click()
    sign_in()
    expect(cell(page, 3, "duration_s")).to_have_value("7,5")
    page.get_by_label("Required life").press("Enter")
    page.get_by_role("button", name="Keep them all").click()
    expect(page.get_by_role("alert")).to_contain_text("Segments, row 4, Speed")


def test_back_and_reload_keep_the_form_as_it_was_typed(page):
    page.goto("/?example=blank")
    cell(page, 0, "duration_s").evaluate(PASTE, "1\t15\t100\n2\t15\t200\n3\t15\t50")
    cell(page, 2, "torque_nm").fill("40 lbf·ft")
    page.reload()
    expect(cell(page, 2, "torque_nm")).to_have_value("40 lbf·ft")
    page.get_by_role("button", name="Add a second product").click()
    typed(page, "mix[0].time_share").fill("70")
    typed(page, "mix[1].time_share").fill("30")
    page.reload()
    expect(typed(page, "mix[1].time_share")).to_have_value("30")
    expect(page.locator(".product")).to_have_count(2)
    page.get_by_role("button", name="Select a reducer").click()
    page.get_by_role("button", name="Use 70 % and 30 %").click()
    expect(page.locator(".headline")).to_be_visible()
    page.go_back()
    expect(typed(page, "mix[0].time_share")).to_have_value("70 %")
    page.go_forward()
    page.get_by_role("link", name="Change the input").click()
    expect(typed(page, "mix[1].segments[2].torque_nm")).to_have_value("40 lbf·ft")


def test_a_link_to_the_same_page_starts_afresh(page):
    page.goto("/?example=blank")
    cell(page, 0, "torque_nm").fill("40")
    page.get_by_role("link", name="A blank form").click()
    expect(cell(page, 0, "torque_nm")).to_have_value("")


def test_headings_place_the_cells_in_any_table(page):
    page.goto("/?example=blank")
    page.get_by_label("Mechanism", exact=True).first.check()
    first = typed(page, "mechanism.bodies[0].mass_kg")
    first.evaluate(PASTE, "Weight\tShape\n400\tBlock")
    expect(page.get_by_role("alert")).to_contain_text("Weight")
    first.evaluate(PASTE, "Diameter (in)\tShape\tMass (kg)\n20\tDisc or ring\t40")
    expect(first).to_have_value("40")
    expect(typed(page, "mechanism.bodies[0].diameter_mm")).to_have_value("20 in")
    expect(typed(page, "mechanism.bodies[0].shape")).to_have_value("disc")

    page.get_by_label("Product mix", exact=True).check()
    page.get_by_role("button", name="Segments").click()
    typed(page, "mix[0].segments[0].duration_s").evaluate(PASTE, "Torque\tDuration\tSpeed\n500\t2\t7\n50\t1\t9")
    expect(typed(page, "mix[0].segments[0].speed_rpm")).to_have_value("7")


def test_a_message_above_the_place_where_a_page_opens_stays_in_sight(page):
    page.goto("/?draft=gone#application")
    expect(page.locator(".pinned .notice")).to_be_in_viewport()
    page.locator(".pinned").get_by_role("button", name="Close").click()
    expect(page.locator(".pinned")).to_have_count(0)
