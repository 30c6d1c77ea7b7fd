import re
from urllib.parse import urlencode

import pytest

from catalog.models import Reducer
from tests.catalog.conftest import form_of

pytestmark = pytest.mark.django_db


def listed(client, query):
    return [row["model"] for size in client.get(f"/catalog/?{query}").context["sizes"] for row in size.entries]


def fact(page, label):
    """A data sheet's value as a screen reader gives it."""
    value = re.search(f">{label}</dt><dd>(.*?)</dd>", page.text, re.DOTALL)[1]
    return re.sub("<.*?>", "", re.sub(r'<[^>]*aria-label="(\w+)"[^>]*>', r"\1 ", value)).strip()


def test_the_list_filters_sorts_and_pages(client, django_assert_max_num_queries, monkeypatch):
    monkeypatch.setattr("catalog.pages.PAGE_SIZE", 50)
    assert listed(client, "hollow_bore_mm__gte=90&ordering=-mass_kg") == ["RV-500C", "RV-320C", "RV-200C"]
    with django_assert_max_num_queries(6):
        first = listed(client, "ordering=max_speed_rpm")
    assert sorted([*first, *listed(client, "ordering=max_speed_rpm&page=2")]) == sorted(
        Reducer.objects.values_list("model", flat=True)
    )
    assert listed(client, "")[:2] == ["RV-10C", "RV-27C"]
    assert "No reducer matches" in client.get("/catalog/?search=nothing").text


def test_the_ratios_of_one_frame_are_one_line(client):
    sizes = {size.name: size for size in client.get("/catalog/?series=CSG-2UH").context["sizes"]}
    assert list(sizes) == [f"CSG-{size}-2UH" for size in (14, 17, 20, 25, 32, 40, 45, 50, 58, 65)]
    ratios, torque, *_, diameter, _ = (figure.text for figure in sizes["CSG-20-2UH"].spans)
    assert (ratios, torque, diameter) == ("50, 80, 100, 120, 160", "33–52", "93")
    assert listed(client, "search=CSG-20&ratio__gte=120") == ["CSG-20-120-2UH", "CSG-20-160-2UH"]


def test_a_data_sheet_has_the_bearing_and_twist_ratings_of_its_family(client):
    page = client.get("/catalog/SHG-20-50-2UH/")
    assert fact(page, "Bearing kind") == "Cross-roller"
    assert fact(page, "Bearing static rating").startswith("Unconfirmed ")
    assert fact(page, "First twist torque") == "7 N·m"
    assert "twist torque" not in client.get("/catalog/RV-50C/").text


def test_a_bad_filter_is_explained_and_lists_nothing(client):
    page = client.get("/catalog/?mass_kg__lte=heavy")
    assert "Mass up to: Enter a number." in page.text
    assert not page.context["sizes"]


def test_a_retired_reducer_is_listed_on_request_and_keeps_its_data_sheet(client):
    Reducer.objects.filter(model="RV-6E").update(retired=True)
    assert listed(client, "search=RV-6E") == []
    assert listed(client, "search=RV-6E&with_retired=true") == ["RV-6E"]
    assert "This reducer is retired" in client.get("/catalog/RV-6E/").text


def test_a_data_sheet_tells_confirmed_unconfirmed_and_unknown_apart(client):
    page = client.get("/catalog/RV-50C/")
    assert fact(page, "Rated torque") == "490 N·m"
    assert fact(page, "Mass") == "Unconfirmed 14.6 kg"
    assert fact(page, "Moment at full thrust") == "unknown"
    assert "Transcriptions of the Nabtesco RV-C rating table" in page.text
    assert fact(client.get("/catalog/CSG-17-120-2UH/"), "Bearing dimension b") == "0 mm"


def test_an_unknown_model_is_a_404_that_offers_the_nearest(client):
    page = client.get("/catalog/RV50C/")
    assert (page.status_code, page.context["nearest"]) == (404, "RV-50C")


def test_text_stays_text(client):
    reducer = Reducer.objects.create(maker="<b>", series="<b>", model="<b>x</b>", family="rv", source="<b>")
    for url in ("/catalog/", reducer.get_absolute_url()):
        page = client.get(url)
        assert "&lt;b&gt;x" in page.text
        assert "<b>" not in page.text


@pytest.mark.parametrize(
    ("words", "models"),
    [
        ("RV42N", ["RV-42N"]),
        ("nabtesco rv 42n", ["RV-42N"]),
        ("CSG-20-2UH", [f"CSG-20-{ratio}-2UH" for ratio in (50, 80, 100, 120, 160)]),
        ("MÜLLER", ["G-1"]),
        ("muller", ["G-1"]),
        ("%", []),
    ],
)
def test_search_finds_a_name_however_it_is_written(browser, api, words, models):
    Reducer.objects.create(maker="Müller", series="G", model="G-1", family="rv")
    assert sorted(listed(browser, urlencode({"search": words}))) == sorted(models)
    assert api.get("/api/v1/reducers/", {"search": words}).json()["count"] == len(models)
    assert browser.get("/admin/catalog/reducer/", {"q": words}).context["cl"].result_count == len(models)


def test_a_maker_is_filtered_in_any_letter_case(client):
    Reducer.objects.create(maker="Müller", series="G", model="G-1", family="rv")
    assert listed(client, urlencode({"maker": "MÜLLER"})) == ["G-1"]


def test_a_tick_outlasts_a_search_and_the_ticked_are_compared(client):
    assert form_of(client.get("/catalog/?search=RV-6E&pick=RV-50C&pick=RV-6E"))["pick"] == ["RV-6E", "RV-50C"]
    page = client.get("/compare/reducers/?pick=rv-50c&pick=RV-6E&pick=RV-50C&pick=gone")
    assert (page.context["models"], page.context["unknown"]) == (["RV-50C", "RV-6E"], ["gone"])
    lines = {
        ratings[0].column.name: ((ratings[0].text, ratings[0].unconfirmed), differs)
        for section in page.context["sections"].values()
        for ratings, differs in section
    }
    assert lines["rated_torque_nm"] == (("490", False), True)
    assert lines["mass_kg"] == (("14.6", True), True)
    assert lines["maker"] == (("Nabtesco", False), False)
    assert "twist_torque_1_nm" not in lines
    assert client.get("/compare/motors/").status_code == 200
