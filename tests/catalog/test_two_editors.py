"""What happens to an entry and its history when several people edit it, or leave."""

from concurrent.futures import ThreadPoolExecutor

import pytest

from catalog.models import Reducer
from tests.support.service import Service

ENTRIES = [
    ("reducers/RV-6E", "mass_kg"),
    ("motors/SGM7J-08A", "mass_kg"),
    ("materials/case-carburised MQ", "hardness_hv"),
]


@pytest.mark.parametrize(("entry", "field"), ENTRIES)
def test_a_write_with_a_stale_etag_is_refused(editor_api, entry, field):
    url = f"/api/v1/{entry}/"
    read = editor_api.get(url)
    stale = {"If-Match": read["ETag"]}
    written = editor_api.patch(url, {field: 700}, format="json", headers=stale)
    assert written.status_code == 200
    assert read["ETag"] != written["ETag"] == editor_api.get(url)["ETag"]
    whole = {name: value for name, value in read.json().items() if name != "version"}
    assert editor_api.patch(url, {field: 701}, format="json", headers=stale).status_code == 412
    assert editor_api.put(url, whole, format="json", headers=stale).status_code == 412
    assert editor_api.delete(url, headers=stale).status_code == 412
    assert editor_api.get(url).json()[field] == 700
    assert editor_api.delete(url, headers={"If-Match": written["ETag"]}).status_code == 204


@pytest.mark.parametrize(("entry", "field"), ENTRIES)
def test_the_history_keeps_the_name_of_a_deleted_account(editor, editor_api, other_browser, entry, field):
    editor_api.patch(f"/api/v1/{entry}/", {field: 700}, format="json")
    type(editor).objects.filter(pk=editor.pk).delete()
    page = other_browser.get(f"/admin/catalog/{entry.partition('s/')[0]}/history/")
    assert [event.who for event in page.context["events"][:2]] == ["editor", ""]


def test_a_patch_keeps_an_edit_that_lands_after_its_entry_was_read(editor_api, monkeypatch):
    from catalog.api.views import EntryViewSet

    update = EntryViewSet.perform_update

    def overtaken(self, serializer):
        Reducer.objects.filter(model="RV-6E").update(pins=31)
        update(self, serializer)

    monkeypatch.setattr(EntryViewSet, "perform_update", overtaken)
    answer = editor_api.patch("/api/v1/reducers/RV-6E/", {"mass_kg": 3}, format="json").json()
    assert (answer["mass_kg"], answer["pins"]) == (3, 31)


@pytest.mark.process
def test_simultaneous_patches_of_different_fields_all_stand(tmp_path):
    url = "/api/v1/motors/SGM7J-08A/"
    values = {"mass_kg": 9, "flange_mm": 81, "shaft_mm": 20, "voltage_v": 230, "brake_torque_nm": 3, "source": "Ours"}
    with Service(tmp_path) as service, ThreadPoolExecutor(len(values)) as pool:
        service.request("PATCH", url, {})
        answers = pool.map(lambda name: service.request("PATCH", url, {name: values[name]}), values)
        assert {answer.status_code for answer in answers} == {200}
        stored = service.request("GET", url).json()
    assert {name: stored[name] for name in values} == values
