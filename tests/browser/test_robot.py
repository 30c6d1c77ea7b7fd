import pytest
from playwright.sync_api import expect

from tests.support.robots import beam

pytestmark = pytest.mark.browser


def select(page):
    page.get_by_role("button", name="Select for every axis").click()
    expect(page.get_by_role("link", name="Change the input")).to_be_visible()


def test_back_and_reload_keep_a_users_robot_as_it_was_typed(page):
    page.goto("/robot/")
    page.locator("[name='robot.payload.mass_kg']").fill("11 lb")
    page.locator("#field-urdf").set_input_files(
        {"name": "beam.urdf", "mimeType": "text/xml", "buffer": beam().encode()}
    )
    page.get_by_label("lift, Top speed").fill("45")
    select(page)

    for step in (page.go_back, page.reload):
        step()
        expect(page.get_by_text("Replace beam.urdf")).to_be_visible()
        expect(page.locator("[name='robot.payload.mass_kg']")).to_have_value("11 lb")
        expect(page.get_by_label("lift, Top speed")).to_have_value("45")


def test_one_axis_alone_opens_in_sight(page):
    page.goto("/robot/")
    page.get_by_text("One axis alone").click()
    page.get_by_label("Give an axis fields of its own").select_option("a2")
    expect(page.get_by_label("Flange offset")).to_be_in_viewport()


def test_a_template_goes_to_its_load_diagram_with_one_axis_open_at_a_time(page):
    page.goto("/robot/")
    page.get_by_role("radio", name="Two-axis welding positioner").click()
    page.get_by_label("Table diameter").fill("30 in")
    select(page)

    page.get_by_role("heading", name="Axis tilt").click()
    page.get_by_role("heading", name="Axis turn").click()
    expect(page.locator("details.report[open]")).to_have_count(1)
    page.get_by_role("link", name="Load diagram").click()
    expect(page.get_by_alt_text("Load diagram")).to_be_visible()
