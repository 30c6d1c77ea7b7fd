import pytest

from analysis.models import Profile, Selection
from analysis.selection.service import example_request
from catalog.models import Reducer


def test_saving_asks_to_sign_in_and_loses_nothing(visitor, owner):
    result = visitor.open("/").submit().url
    visitor.save("Axis 1 转台").sign_in()
    assert visitor.url == f"{result}#save"
    assert visitor.value("name") == "Axis 1 转台"
    visitor.post(f"{result}save/", {"name": "Axis 1 转台"})
    profile, selection = Profile.objects.get(), Selection.objects.get()
    assert (profile.owner, profile.name, profile.request) == (owner, "Axis 1 转台", example_request("indexing"))
    assert visitor.url == f"/selections/{selection.pk}/"
    assert f"/api/v1/selections/{selection.pk}/report.pdf" in visitor.html


def test_a_profile_needs_a_name(member):
    assert "Give it a name" in member.open("/").submit().save("  ").text
    assert not Profile.objects.exists()


@pytest.mark.slow
def test_a_profile_is_updated_or_saved_as_new(member):
    member.open("/").submit().save("First")
    edit = f"/?profile={Profile.objects.get().pk}"
    member.open(edit).submit({"required_life_h": "20000"}).save("Renamed", update="1")
    member.open(edit).submit({"required_life_h": "30000"}).save("Second")
    assert {p.name: p.request["required_life_h"] for p in Profile.objects.all()} == {"Renamed": 20000, "Second": 30000}
    assert [s.answer["required_life_h"] for s in Selection.objects.order_by("pk")] == [15000, 20000, 30000]


def test_a_profile_keeps_its_file_and_its_mapping_through_an_edit(member):
    member.open("/?example=blank").submit({"way": "trace"}, "sparse-topics.csv")
    member.submit({"trace.speed_unit": "rad/s", "trace.torque_unit": "N·m"}).save("Log")
    member.open(f"/?profile={Profile.objects.get().pk}")
    assert "Mean torque Tm 400.44" in member.text
    member.submit({"required_life_h": "9000"}).save("Log", update="1")
    profile = Profile.objects.get()
    assert (profile.file_name, round(profile.duty["mean_torque_nm"], 2)) == ("sparse-topics.csv", 400.44)
    assert profile.request["required_life_h"] == 9000


def test_an_upload_that_is_gone_is_not_replaced_by_the_profiles_file(member):
    member.open("/?example=blank").submit({"way": "trace"}, "clean.csv").submit().save("Log")
    member.open(f"/?profile={Profile.objects.get().pk}").submit({"upload": "0" * 32})
    assert "Choose a file" in member.text


def test_the_lists_select_copy_search_and_delete(member):
    member.open("/").submit().save("<b>Table</b>")
    pk = Profile.objects.get().pk
    assert "RV-50C is recommended" in member.post(f"/profiles/{pk}/select/").text
    assert "<b>Table</b> (copy)" in member.post(f"/profiles/{pk}/copy/").text
    assert "<b>Table" not in member.html
    assert member.open("/profiles/?search=COPY").html.count("/?profile=") == 1
    member.post(f"/profiles/{pk}/delete/")
    member.post(f"/selections/{Selection.objects.first().pk}/delete/")
    assert (Profile.objects.count(), Selection.objects.count()) == (1, 1)
    assert "RV-50C" in member.text


def test_a_stored_selection_says_when_its_ratings_have_changed(member):
    url = member.open("/").submit().save("Table").url
    assert "catalog has changed" not in member.text
    unit = Reducer.objects.get(model="RV-50C")
    unit.rated_torque_nm = 400
    unit.save()
    text = member.open(url).text
    assert "catalog has changed" in text
    assert "RV-50C is recommended, with a life of 17 954 h" in text
    assert "RV-50C Rated torque (N·m) 490 400" in text


def test_another_user_cannot_open_or_overwrite_a_profile(member, other):
    member.open("/").submit().save("Mine")
    pk = Profile.objects.get().pk
    assert other.open(f"/?profile={pk}").status == 404
    other.open("/").submit({"profile": str(pk)}).save("Theirs", update="1")
    assert Profile.objects.get(pk=pk).name == "Mine"
    assert "Mine" not in other.open("/profiles/").text + other.open("/selections/").text


def test_a_result_is_saved_into_a_new_project(member):
    page = member.open("/").submit()
    assert "Give the new project a name" in page.save("Table", project="new").text
    assert (
        "Project Line 4 for ACME" in page.save("Table", project="new", new_project="Line 4", new_customer="ACME").text
    )
    assert Profile.objects.get().project == Selection.objects.get().project
