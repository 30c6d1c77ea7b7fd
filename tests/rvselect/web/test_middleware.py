import json
from io import BytesIO
from urllib.parse import urlencode

import pytest
from django.test import Client
from rest_framework.authtoken.models import Token

pytestmark = [pytest.mark.urls("tests.rvselect.routes"), pytest.mark.django_db]

MB = 2**20
FORM = "application/x-www-form-urlencoded"


@pytest.fixture
def token(owner):
    return {"Authorization": f"Token {Token.objects.create(user=owner).key}"}


def refusal(answer):
    """The status and message of an error, which must be in the shape that fits its path."""
    if answer.request["PATH_INFO"].startswith("/api/"):
        assert answer.json().keys() == {"detail", "errors"}
        return answer.status_code, answer.json()["detail"]
    assert answer["Content-Type"].startswith("text/html")
    return answer.status_code, answer.text.partition('id="error-message">')[2].partition("<")[0]


@pytest.mark.parametrize("path", ["/api/count/", "/count/"])
class TestSizes:
    @pytest.mark.parametrize("content_type", ["application/json", FORM])
    def test_a_large_body_is_refused_from_its_header(self, client, path, content_type):
        answer = client.post(path, "{}", content_type, CONTENT_LENGTH=str(5 * MB + 1))
        assert refusal(answer) == (413, "The request is larger than 5 MB. Send long duty cycles as a file.")

    def test_upload_limits_depend_on_who_asks(self, client, path, settings, token, owner):
        settings.MAX_ANONYMOUS_UPLOAD_MB, settings.MAX_UPLOAD_MB = 1, 2
        sizes = (MB, 1.1 * MB, 2 * MB, 2.1 * MB)

        def statuses(**request):
            return [client.post(path, {"file": BytesIO(bytes(int(size)))}, **request).status_code for size in sizes]

        assert statuses() == [200, 413, 413, 413]
        if path.startswith("/api/"):
            assert statuses(headers=token) == [200, 200, 200, 413]
            assert statuses(headers={"Authorization": "Token wrong"}) == [401, 401, 401, 413]
        client.force_login(owner)
        assert statuses() == [200, 200, 200, 413]

    def test_a_large_field_cannot_pass_as_an_upload(self, client, path):
        assert refusal(client.post(path, {"request": "x" * 6 * MB}))[0] == 413

    def test_too_many_fields(self, client, path, settings):
        settings.DATA_UPLOAD_MAX_NUMBER_FIELDS = 100
        answer = client.post(path, {f"field{n}": 1 for n in range(200)})
        assert refusal(answer) == (413, "The form has more than 100 fields.")

    def test_a_chunked_body(self, client, path):
        assert refusal(client.generic("POST", path, headers={"Transfer-Encoding": "chunked"}))[0] == 411

    def test_a_broken_multipart_body(self, client, path):
        assert refusal(client.generic("POST", path, "x", "multipart/form-data"))[0] == 400


def test_the_most_segments_fit_as_json_and_as_a_form(client, settings):
    segment = dict.fromkeys(["duration_s", "speed_rpm", "torque_nm"], -1234.5678901234567)
    body = json.dumps({"segments": [segment] * settings.MAX_SEGMENTS}, indent=8)
    assert client.post("/api/count/", body, "application/json").status_code == 200
    fields = {f"segments-{n}-{name}": value for n in range(settings.MAX_SEGMENTS) for name, value in segment.items()}
    assert client.post("/count/", urlencode(fields), FORM).text == "30000"


@pytest.mark.parametrize("prefix", ["/", "/api/"])
class TestErrors:
    def test_an_unknown_path(self, client, prefix):
        assert refusal(client.get(f"{prefix}nothing/"))[0] == 404

    def test_a_bug_is_logged_and_not_shown(self, prefix, caplog):
        answer = Client(raise_request_exception=False).get(f"{prefix}fail/")
        assert refusal(answer)[0] == 500
        assert "a secret" not in answer.text
        assert "ZeroDivisionError: a secret" in caplog.text

    def test_a_database_outage(self, client, prefix):
        assert refusal(client.get(f"{prefix}lose_database/")) == (
            503,
            "The database does not answer. Try again in a moment.",
        )

    @pytest.mark.parametrize("rest", ["count/%00/", "count/?search=a%00"])
    def test_nul_in_the_address(self, client, prefix, rest):
        assert refusal(client.get(prefix + rest)) == (400, "The address must not hold a NUL character.")

    def test_an_unknown_host_says_what_to_set(self, client, prefix):
        status, message = refusal(client.get(f"{prefix}count/", headers={"Host": "rv.example"}))
        assert status == 400
        assert "RVSELECT_ALLOWED_HOSTS" in message


def test_a_post_without_its_slash_is_told_so(client):
    assert refusal(client.post("/api/v1/token")) == (404, "No such route. Add a slash at the end: /api/v1/token/")
    assert client.get("/sign-in").url == "/sign-in/"


def test_a_form_without_its_csrf_token():
    status, message = refusal(Client(enforce_csrf_checks=True).post("/sign-in/"))
    assert status == 403
    assert "reload the page" in message


def test_a_page_that_needs_a_permission(client, owner):
    owner.is_staff = True
    owner.save()
    client.force_login(owner)
    assert refusal(client.get("/admin/auth/user/")) == (403, "Your account does not have permission to do this.")


def test_a_damaged_session_cookie_counts_as_none(client):
    assert client.get("/account/", HTTP_COOKIE=r'sessionid="damaged\000cookie"').status_code == 302


@pytest.mark.parametrize("path", ["/sign-in/", "/admin/login/", "/api/v1/docs/", "/nothing/"])
def test_pages_allow_no_inline_or_foreign_code(client, path):
    policy = dict(part.split(" ", 1) for part in client.get(path)["Content-Security-Policy"].split("; "))
    assert policy["default-src"] == "'self'"
    assert policy["img-src"] == "'self' data:"
    assert not {"script-src", "style-src"} & policy.keys()


def test_the_health_check_makes_one_query(client, django_assert_num_queries):
    with django_assert_num_queries(1):
        assert client.get("/healthz").json()["status"] == "ok"


class TestSignInOnly:
    @pytest.fixture(autouse=True)
    def _closed(self, settings):
        settings.SIGN_IN_ONLY = True

    @pytest.mark.parametrize("path", ["/count/", "/api/v1/docs/", "/admin/"])
    def test_pages_lead_to_the_sign_in_page(self, client, admin_user, path):
        assert client.get(path).url == f"/sign-in/?next={path}"
        client.force_login(admin_user)
        assert client.get(path).status_code == 200

    def test_htmx_moves_the_whole_page(self, client):
        answer = client.get("/count/", headers={"HX-Request": "true", "HX-Current-URL": "http://testserver/jobs/"})
        assert answer["HX-Redirect"] == "/sign-in/?next=/jobs/"

    def test_the_api_needs_a_token(self, api, token):
        for answer in (
            api.get("/api/v1/schema/"),
            api.post("/api/count/", {}),
            api.post("/api/count/", {}, headers={"Authorization": "Token wrong"}),
        ):
            assert (refusal(answer)[0], answer["WWW-Authenticate"]) == (401, "Token")
        assert api.post("/api/count/", {}, headers=token).status_code == 200

    def test_the_ways_in_stay_open(self, api, owner):
        for path in ("/healthz", "/sign-in/", "/admin/login/", "/static/rvselect/site.css"):
            assert api.get(path).status_code == 200
        assert api.post("/api/v1/token/", {"username": "owner", "password": "owner-password"}).status_code == 200
