import pytest
from django.contrib.auth.models import Permission

from catalog.models import Material, Reducer
from tests.catalog.conftest import form_of, row, signed_in

LIST = "/admin/catalog/reducer/"


def url_of(model, page="change"):
    return f"{LIST}{Reducer.objects.get(model=model).pk}/{page}/"


def save(browser, url, form):
    response = browser.post(url, form)
    assert response.status_code == 302, response.context["errors"]


def act(browser, action, *models):
    ids = list(Reducer.objects.filter(model__in=models).values_list("pk", flat=True))
    return browser.post(LIST, {"action": action, "_selected_action": ids, "index": 0})


@pytest.mark.parametrize(
    ("query", "count"), [("", 199), ("q=nabtesco+500", 2), ("confirmed=no", 99), ("confirmed=yes", 100), ("o=4", 199)]
)
def test_search_and_filters(browser, django_assert_max_num_queries, query, count):
    with django_assert_max_num_queries(12):
        assert browser.get(f"{LIST}?{query}").context["cl"].result_count == count


def test_saving_an_untouched_form_changes_nothing(browser):
    url, before = url_of("RV-42N"), row("RV-42N")
    save(browser, url, form_of(browser.get(url)))
    assert (row("RV-42N"), Reducer.history.count()) == (before, 199)


def test_four_fields_are_enough_for_a_new_reducer(browser):
    form = form_of(browser.get(f"{LIST}add/")) | {"maker": "M", "series": "S", "model": "X/1", "family": "rv"}
    save(browser, f"{LIST}add/", form)
    assert (row("X/1")["rated_torque_nm"], row("X/1")["ratios"]) == (None, [])


def test_save_as_new_copies_the_ratios(browser):
    url, original = url_of("RV-42N"), row("RV-42N")
    save(browser, url, form_of(browser.get(url)) | {"model": "Copy", "_saveasnew": "1"})
    assert (row("Copy"), row("RV-42N")) == (original | {"model": "Copy"}, original)


def test_one_save_is_one_record_of_who_changed_what(browser):
    url = url_of("RV-42N")
    form = form_of(browser.get(url)) | {"mass_kg": "6.5", "reason": "New edition"}
    form |= {"ratios-0-value": "81", "ratios-1-value": "41", "ratios-2-DELETE": "on"}
    del form["unconfirmed_pins"]
    save(browser, url, form)
    page = browser.get(url_of("RV-42N", "history"))
    change, addition = page.context["events"]
    assert (change.who, change.reason, addition.action) == ("editor", "New edition", "Added")
    assert list(map(str, change.differences)) == [
        "Ratios: 41, 81, 105, 126, 141, 164.0769 → 41, 81, 126, 141, 164.0769",
        "Mass: 6.3 kg → 6.5 kg",
        "Input inertia at ratio 41: 4.43e-05 kg·m² → 1.87e-05 kg·m²",
        "Input inertia at ratio 81: 1.87e-05 kg·m² → 4.43e-05 kg·m²",
        "Input inertia at ratio 105: 1.42e-05 kg·m² → unknown",
        "Pins: unconfirmed → confirmed",
    ]
    assert "6.3 kg → <strong>6.5 kg" in page.text


@pytest.mark.parametrize(
    ("typed", "message"),
    [
        ({"start_stop_torque_nm": "400"}, "Must not be below the rated torque, 412 N·m."),
        ({"mass_kg": "nan"}, "Enter a finite number"),
        ({"mass_kg": "6,3"}, "decimal point"),
        ({"model": "rv-6E"}, "is in the catalog already"),
        ({"ratios-0-value": "81"}, "Each ratio may be listed once."),
        ({"ratios-0-value": ""}, "This field is required."),
        ({"ratios-0-input_inertia_kgm2": "-1"}, "Must be greater than zero."),
    ],
)
def test_a_bad_value_is_explained_and_kept(browser, typed, message):
    url, before = url_of("RV-42N"), row("RV-42N")
    page = browser.post(url, form_of(browser.get(url)) | typed)
    assert message in page.text
    assert typed.items() <= form_of(page).items()
    assert row("RV-42N") == before


def test_the_second_of_two_editors_keeps_both_edits(browser, other_browser):
    url = url_of("RV-42N")
    mine, theirs = form_of(browser.get(url)), form_of(other_browser.get(url))
    theirs |= {"mass_kg": "7", "pins": "41", "ratios-0-DELETE": "on", "unconfirmed_mass_kg": "on", "retired": "on"}
    del theirs["unconfirmed_allowable_radial_n"]
    save(other_browser, url, theirs)
    after_theirs = row("RV-42N")

    page = browser.post(url, mine | {"pins": "42", "backlash_arcmin": "0.5"})
    assert row("RV-42N") == after_theirs
    assert "Mass: 6.3 kg → <strong>7 kg" in page.text
    assert "by colleague" in page.text

    save(browser, url, form_of(page))
    assert row("RV-42N") == after_theirs | {"pins": 42, "backlash_arcmin": 0.5}


def test_typed_ratios_survive_a_conflict(browser, editor_api):
    url = url_of("RV-50C")
    mine = form_of(browser.get(url)) | {"ratios-0-value": "33"}
    editor_api.patch("/api/v1/reducers/RV-50C/", {"ratios": [40, 50]})
    page = browser.post(url, mine)
    assert "32.54 → <strong>40, 50" in page.text
    save(browser, url, form_of(page))
    assert row("RV-50C")["ratios"] == [33]


def test_two_editors_of_a_material(browser):
    steel = Material.objects.filter(name="case-carburised MQ")
    url = f"/admin/catalog/material/{steel.get().pk}/change/"
    mine = form_of(browser.get(url)) | {"hardness_hv": "700"}
    steel.update(sigma_flim_mpa=430)
    page = browser.post(url, mine)
    assert "425 MPa → <strong>430 MPa" in page.text
    save(browser, url, form_of(page))
    assert (steel.get().hardness_hv, steel.get().sigma_flim_mpa) == (700, 430)
    assert steel.get().history.first().history_user.username == "editor"


def test_an_entry_that_was_deleted_meanwhile_can_be_added_again(browser):
    url, before = url_of("RV-42N"), row("RV-42N")
    mine = form_of(browser.get(url)) | {"mass_kg": "7"}
    Reducer.objects.filter(model="RV-42N").delete()
    page = browser.post(url, mine)
    assert "Someone deleted this entry" in page.text
    assert not Reducer.named("RV-42N")
    save(browser, page.context["form_url"], form_of(page))
    assert row("RV-42N") == before | {"mass_kg": 7}


def test_confirming_in_bulk(browser):
    page = act(browser, "confirm", "RV-160N", "RV-500N", "CSG-14-50-2UH")
    assert "Allowable radial force: <strong>40486 N" in page.text
    save(browser, LIST, form_of(page) | {"ratings": ["allowable_radial_n"], "reason": "CAT.1"})
    assert row("RV-160N")["unconfirmed"] == ["allowable_thrust_n"]
    assert "allowable_radial_n" not in row("RV-500N")["unconfirmed"]
    assert Reducer.history.filter(history_user__username="editor", history_change_reason="CAT.1").count() == 2


def test_confirming_everything_takes_a_button_of_its_own(browser):
    form = form_of(act(browser, "confirm", "RV-160N"))
    assert "Tick at least one rating." in browser.post(LIST, form).text
    assert len(row("RV-160N")["unconfirmed"]) == 2
    save(browser, LIST, form | {"all": "1"})
    assert row("RV-160N")["unconfirmed"] == []


def test_more_than_one_page_can_show_is_not_confirmed(browser, monkeypatch):
    monkeypatch.setattr("catalog.admin.products.MOST_SHOWN", 1)
    assert "at most 1 reducer " in browser.get(act(browser, "confirm", "RV-160N", "RV-500N").url).text


def test_a_value_that_changed_after_it_was_shown_is_not_confirmed(browser):
    form = form_of(act(browser, "confirm", "RV-500N")) | {"all": "1"}
    Reducer.objects.filter(model="RV-500N").update(allowable_radial_n=99999)
    assert "Nothing was confirmed" in browser.post(LIST, form).text
    assert row("RV-500N")["unconfirmed"] == ["allowable_radial_n"]


def test_retiring_and_offering_again(browser):
    act(browser, "retire", "RV-6E", "RV-20E")
    act(browser, "offer_again", "RV-6E", "RV-40E")
    assert [reducer.model for reducer in Reducer.objects.filter(retired=True)] == ["RV-20E"]
    assert Reducer.history.filter(history_user__username="editor").count() == 3


def test_a_deletion_stays_in_the_history(browser):
    save(browser, url_of("RV-50C", "delete"), {"post": "yes"})
    event = browser.get(f"{LIST}history/").context["events"][0]
    assert (event.action, event.name, event.who) == ("Deleted", "RV-50C", "editor")
    assert "32.54" in [difference.new for difference in event.differences]


def test_deleting_in_bulk_names_who_did_it(browser):
    save(browser, LIST, form_of(act(browser, "delete_selected", "RV-6E", "RV-20E")))
    deleted = Reducer.history.filter(history_type="-", history_user__username="editor")
    assert {record.model for record in deleted} == {"RV-6E", "RV-20E"}


def test_staff_get_no_more_than_their_permissions(owner):
    owner.is_staff = True
    owner.save()
    browser = signed_in(owner)
    for page in ("", "history/", "export/", "import/"):
        assert browser.get(LIST + page).status_code == 403
    owner.user_permissions.add(Permission.objects.get(codename="view_reducer"))
    assert "Allowable radial force" in browser.get(url_of("RV-500N")).text
    assert browser.get(f"{LIST}import/").status_code == 403
    assert browser.post(url_of("RV-6E"), {"opened": "x"}).status_code == 403
    act(browser, "retire", "RV-6E")
    assert not row("RV-6E")["retired"]
