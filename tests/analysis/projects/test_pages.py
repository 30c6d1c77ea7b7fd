import pytest

from analysis.models import Profile, Project, Selection
from analysis.saved import profiles
from analysis.saved.items import Filing
from analysis.selection.service import example_request


@pytest.fixture
def browser(client, owner):
    client.force_login(owner)
    return client


@pytest.fixture
def selection(owner):
    request = example_request("indexing") | {"limit": 1}
    return profiles.save_and_select(profiles.new_profile(owner), owner, Filing("Axis 1"), request)


def test_a_result_is_put_into_a_new_project_with_its_profile(browser, selection):
    fields = {"project": "new", "new_project": "<b>Cell</b>", "new_customer": "Acme"}
    browser.post(f"/projects/move/selection/{selection.pk}/", fields)

    project = Project.objects.get()
    assert (Selection.objects.get().project, Profile.objects.get().project) == (project, project)
    page = browser.get(f"/projects/{project.pk}/").text
    assert all(words in page for words in ("&lt;b&gt;Cell", "Acme", "Axis 1", "RV-50C"))
    assert "&lt;b&gt;Cell" in browser.get("/projects/?search=acme").text


def test_sharing_names_an_unknown_user_and_lets_a_known_one_in(browser, owner, stranger):
    address = browser.post("/projects/", {"name": "Cell"})["Location"]

    assert "There is no user" in browser.post(f"{address}sharing/", {"username": "nobody"}, follow=True).text
    browser.post(f"{address}sharing/", {"username": "stranger", "access": "read"})

    browser.force_login(stranger)
    page = browser.get(address).text
    assert "shared by owner, to read" in page
    assert "Sharing" not in page
