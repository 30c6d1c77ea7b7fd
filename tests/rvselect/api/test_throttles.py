import pytest
from django.test import RequestFactory

from rvselect.api import throttles
from rvselect.api.clients import client_address

pytestmark = pytest.mark.urls("tests.rvselect.routes")


@pytest.fixture(autouse=True)
def _two_a_minute(settings, monkeypatch):
    settings.ANONYMOUS_SELECTIONS_PER_MINUTE = 2
    monkeypatch.setattr(throttles, "_buckets", throttles.Buckets())


def test_pages_and_the_api_share_one_allowance_with_no_query(api, django_assert_num_queries):
    with django_assert_num_queries(0):
        answers = [api.post(path, {}) for path in ("/api/count/", "/count/") * 2]
    assert [answer.status_code for answer in answers] == [200, 200, 429, 429]
    for answer in answers[2:]:
        assert "2 selections a minute" in answer.text
        assert 0 < int(answer["Retry-After"]) <= 30
    assert api.post("/api/count/", {}, REMOTE_ADDR="127.0.0.2").status_code == 200


def test_signed_in_users_are_not_counted(owner_api):
    assert {owner_api.post("/api/count/", {}).status_code for _ in range(5)} == {200}


def test_the_allowance_refills_evenly_and_does_not_pile_up(monkeypatch):
    buckets = throttles.Buckets()

    def take(now):
        monkeypatch.setattr(throttles, "monotonic", lambda: now)
        return buckets.take("client", 2)

    assert [take(now) for now in (0, 0, 0, 15, 30, 30, 999, 999, 999)] == [0, 0, 30, 15, 0, 30, 0, 0, 30]


@pytest.mark.parametrize(
    ("proxies", "header", "address"),
    [
        (0, "192.0.2.1", "127.0.0.1"),
        (1, "", "127.0.0.1"),
        (1, "192.0.2.9, 192.0.2.1:4711", "192.0.2.1"),
        (2, "192.0.2.9, 192.0.2.1, 192.0.2.2", "192.0.2.1"),
        (2, "192.0.2.1", "127.0.0.1"),
        (1, "[2001:db8::5]:443", "2001:db8::/64"),
        (1, "::ffff:192.0.2.1", "192.0.2.1"),
        (1, "nonsense", "unknown"),
    ],
)
def test_the_client_address(settings, proxies, header, address):
    settings.PROXY_COUNT = proxies
    assert client_address(RequestFactory().get("/", headers={"X-Forwarded-For": header})) == address
