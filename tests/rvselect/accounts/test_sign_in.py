import errno
from datetime import timedelta

import pytest
from django.db.models import F
from django.test import Client

from rvselect.models import SignInFailure

GOOD = {"username": "owner", "password": "owner-password"}
BAD = {"username": "owner", "password": "guess"}
DOORS = {"/sign-in/": (200, 302), "/admin/login/": (200, 302), "/api/v1/token/": (400, 200)}


@pytest.fixture(autouse=True)
def _three_attempts(settings, owner):
    settings.SIGN_IN_ATTEMPTS = 3
    owner.is_staff = True
    owner.save()


def attempt(credentials, door="/api/v1/token/", **request):
    return Client().post(door, credentials, **request)


def test_signing_in_leads_on_to_next(client):
    assert 'name="next" value="/account/?a=1"' in client.get("/sign-in/", {"next": "/account/?a=1"}).text
    assert client.post("/sign-in/", {**GOOD, "next": "/account/?a=1"}).url == "/account/?a=1"
    assert client.get("/account/").status_code == 200


def test_next_cannot_lead_to_another_site(client):
    assert client.post("/sign-in/", {**GOOD, "next": "https://elsewhere.example/"}).url == "/"


def test_a_wrong_password_keeps_the_name_and_next(client):
    page = client.post("/sign-in/", {**BAD, "next": "/account/"}).text
    assert "Wrong user name or password." in page
    assert 'value="owner"' in page
    assert 'value="/account/"' in page


def test_signing_out_needs_a_post(client, owner):
    client.force_login(owner)
    assert client.get("/sign-out/").status_code == 405
    client.post("/sign-out/")
    assert client.get("/account/").url == "/sign-in/?next=/account/"


@pytest.mark.parametrize("door", DOORS)
def test_failures_at_all_doors_add_up_and_close_each(door):
    for other, (refused, _) in DOORS.items():
        assert attempt(BAD, other).status_code == refused
    answer = attempt(GOOD, door)
    assert answer.status_code == 429
    assert "Too many failed sign-in attempts" in answer.text
    assert 290 < int(answer["Retry-After"]) <= 300
    assert attempt(GOOD, door, REMOTE_ADDR="127.0.0.2").status_code == DOORS[door][1]


def test_the_limit_lifts_when_the_window_has_passed():
    for _ in range(5):
        attempt(BAD)
    assert SignInFailure.objects.count() == 3
    SignInFailure.objects.update(time=F("time") - timedelta(seconds=301))
    assert attempt(GOOD).status_code == 200
    attempt(BAD)
    assert SignInFailure.objects.count() == 1


def test_a_success_clears_only_its_own_failures(stranger):
    for _ in range(2):
        attempt(BAD)
    assert attempt({"username": "stranger", "password": "stranger-password"}).status_code == 200
    assert SignInFailure.objects.count() == 2
    assert attempt(GOOD).status_code == 200
    assert SignInFailure.objects.count() == 0


def test_other_spellings_of_a_name_count_as_that_name():
    for name in ("OWNER", " owner ", "ｏｗｎｅｒ"):
        attempt({**BAD, "username": name})
    assert attempt(GOOD).status_code == 429


def test_one_address_cannot_try_many_names(settings):
    settings.SIGN_IN_ATTEMPTS_PER_ADDRESS = 4
    assert [attempt({**BAD, "username": f"user{n}"}).status_code for n in range(5)] == [400] * 4 + [429]


@pytest.mark.parametrize(("proxies", "status"), [(0, 429), (1, 200)])
def test_a_forwarded_address_counts_only_behind_a_proxy(settings, proxies, status):
    settings.PROXY_COUNT = proxies
    for _ in range(3):
        attempt(BAD, headers={"X-Forwarded-For": "192.0.2.1"})
    assert attempt(GOOD, headers={"X-Forwarded-For": "192.0.2.2"}).status_code == status
    assert attempt(GOOD, headers={"X-Forwarded-For": "192.0.2.2, 192.0.2.1"}).status_code == 429


def test_a_password_is_not_checked_when_its_attempt_cannot_be_stored(monkeypatch):
    def no_room(*arguments, **options):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(SignInFailure, "save", no_room)

    assert [attempt(credentials).status_code for credentials in (BAD, GOOD)] == [507, 507]


def test_an_attempt_whose_process_died_counts_as_a_failure():
    for _ in range(3):
        attempt(BAD)
    SignInFailure.objects.update(is_open=True, time=F("time") - timedelta(seconds=31))

    assert attempt(GOOD).status_code == 429
