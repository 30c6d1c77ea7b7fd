import pytest
from django.contrib.auth.models import Group, Permission

from analysis.admin import deciding_ratings
from analysis.models import Selection
from catalog import services
from catalog.models import Reducer

PAGE = "/admin/catalog/reducer/deciding/"


@pytest.fixture
def editor(client, stranger):
    stranger.is_staff = True
    stranger.save()
    stranger.groups.add(Group.objects.get(name="Catalog editors"))
    client.force_login(stranger)
    return stranger


def save(api, peak_nm):
    """A duty in which only the start/stop torque matters: 412 N·m for the RV-20E, and 1029 N·m for the RV-40E."""
    segments = [
        {"duration_s": 0.01, "speed_rpm": 1, "torque_nm": peak_nm},
        {"duration_s": 9, "speed_rpm": 1, "torque_nm": 10},
    ]
    request = {"name": "Secret customer", "segments": segments, "filters": {"series": ["RV-E"]}}
    profile = api.post("/api/v1/profiles/", request, format="json").json()
    return api.post(f"/api/v1/profiles/{profile['id']}/select/").json()["recommended"]


def listed(client):
    lines = client.get(PAGE).context["page"]
    return [(line["model"], line["rating"], line["use"].passed, line["use"].ruled_out) for line in lines]


def test_ratings_are_ranked_by_the_selections_that_they_decided(client, editor, owner_api, monkeypatch):
    assert "No saved selection rests" in client.get(PAGE).text
    assert [save(owner_api, peak) for peak in (430, 900, 1100, 2600)] == ["RV-40E", "RV-40E", "RV-80E", "RV-110E"]
    lines = listed(client)
    assert lines[0] == ("RV-40E", "Start/stop torque", 2, 1)
    # The RV-20E's start/stop torque is confirmed, and the RV-6E fails by far.
    assert not {"RV-20E", "RV-6E"} & {line[0] for line in lines}
    text = client.get(PAGE).text
    assert "Secret" not in text
    assert "owner" not in text

    services.confirm(Reducer, [Reducer.named("RV-40E").pk], ["start_stop_torque_nm"], editor, "")
    assert ("RV-40E", "Start/stop torque") not in {line[:2] for line in listed(client)}
    monkeypatch.setattr(deciding_ratings, "MOST_SELECTIONS", 1)
    assert "RV-40E" not in {line[0] for line in listed(client)}
    assert Selection.objects.count() == 4


def test_it_is_linked_for_editors_and_closed_to_viewers(client, editor):
    assert PAGE in client.get("/admin/catalog/reducer/").text
    editor.groups.clear()
    editor.user_permissions.add(Permission.objects.get(codename="view_reducer"))
    assert PAGE not in client.get("/admin/catalog/reducer/").text
    assert client.get(PAGE).status_code == 403
