import re
from html import unescape

import pytest

from analysis.models import Profile, Selection
from catalog.models import Reducer


@pytest.fixture
def result(visitor):
    return visitor.open("/").submit()


def test_every_reducer_is_listed_and_a_rejected_one_has_its_reason(result):
    assert "List the other 99 too" in result.text
    result.post("/", {"list-all": result.url.split("/")[2]})
    assert result.html.count('name="model"') == Reducer.objects.count() == 199
    assert re.search(r"RV-27C Unconfirmed Fail Fails life: 2314 h < 15 000 h", result.text)


def test_a_check_holds_its_formula_with_the_numbers(result):
    page = result.open(f"{result.url}candidate/?model=RV-50C")
    assert re.search(r"Mc = .*2500.* 1684 N·m ≤ 1764 N·m", page.text)
    assert "Allowable thrust 11 760 N Unconfirmed" in page.text


def test_the_three_plots_are_drawn(result):
    sources = [unescape(source) for source in re.findall(r'<img src="([^"]*/plots/[^"]*)"', result.html)]
    pictures = [result.client.get(source).text for source in sources]
    for picture, label in zip(pictures, ("Time (s)", "L10 life (h)", "Thrust (N)"), strict=True):
        assert label in picture


def test_reducers_are_compared_side_by_side(result):
    page = result.open(f"{result.url}compare/?model=RV-50C&model=RV-27C&model=CSG-65-80-2UH")
    assert re.search(r"Rated torque N·m 490 \d+ 265", page.text)
    # Only the strain-wave unit has this check.
    assert re.search(r"Mean torque N·m – .* % .* –", page.text)


@pytest.mark.parametrize("models", [["RV-50C"], ["RV-100C", "RV-110E", "RV-60N", "RV-80E", "RV-50C"], ["x", "y"]])
def test_a_comparison_takes_two_to_four(result, models):
    query = "&".join(f"model={model}" for model in models)
    assert "Tick 2 to 4 reducers" in result.open(f"{result.url}compare/?{query}").text


def test_when_nothing_fits_a_design_starts_from_the_duty(result):
    assert "Design a reducer" not in result.text
    page = result.open("/").submit({"max_tilt_arcmin": "0.001"})
    assert "No reducer passes" in page.text
    page.open(unescape(re.search(r'href="(/jobs/new/design/[^"]*)"', page.html)[1]))
    values = [float(page.value(name)) for name in ("output_torque_nm", "output_speed_rpm", "peak_torque_nm")]
    assert values == pytest.approx([348.86, 15.556, 600], rel=1e-4)
    assert page.value("required_life_h") == "15000"
    stop = [float(page.value(f"emergency_stop.{name}")) for name in ("torque_nm", "speed_rpm", "duration_s", "count")]
    assert stop == [1700, 20, 0.05, 100]


def test_filters_that_leave_nothing_give_a_page_that_says_so(visitor):
    assert (
        "No reducer in the catalog meets the filters" in visitor.open("/").submit({"filters.max_mass_kg": "0.01"}).text
    )


def test_an_unsaved_result_opens_only_in_its_browser(result, other):
    assert other.open(result.url).status == 404
    assert "RV-50C" not in other.text


def test_the_ratios_of_one_frame_are_one_group(visitor):
    page = visitor.open("/?example=strain-wave").submit()
    groups = [re.findall(r'name="model" value="([^"]+)"', body) for body in page.html.split('<tbody class="frame"')[1:]]
    sizes = [{re.sub(r"^(\w+-\d+)-\d+", r"\1", model) for model in group} for group in groups]
    assert max(map(len, groups)) > 2
    assert {len(size) for size in sizes} == {1}


def test_the_list_names_a_life_that_the_bearing_sets(visitor):
    page = visitor.open("/?example=strain-wave").submit({"external_load.moment_nm": "900"})
    assert '<span class="tag">bearing</span>' in page.html


def test_any_unit_has_its_headroom(result):
    page = result.open(f"{result.url}candidate/?model=RV-50C")
    page.open(re.search(r'href="([^"]*/headroom/[^"]*)"', page.html)[1])
    assert "1.04" in page.text
    assert "moment" in page.text


def test_a_saved_selection_offers_the_report_of_any_unit(member):
    url = member.open("/").submit().save("Table").url
    assert "report.pdf?model=RV-100C" in member.open(f"{url}candidate/?model=RV-100C").html


@pytest.mark.slow
def test_headroom_is_not_taken_from_a_file_that_replaced_the_selections(member):
    url = member.open("/?example=blank").submit({"way": "trace"}, "clean.csv").submit().save("Log").url
    headroom = f"{url}headroom/?model={Selection.objects.get().recommended}"
    assert "no longer holds" not in member.open(headroom).text
    member.open(f"/?profile={Profile.objects.get().pk}").submit(file="segments-excel.csv").submit()
    member.save("Log", update="1")
    assert "no longer holds" in member.open(headroom).text
