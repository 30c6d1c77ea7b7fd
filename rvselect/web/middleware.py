"""What every request must pass before a view reads it. A small, well-formed request costs no query here."""

import logging
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from django.conf import settings
from django.contrib.auth.views import redirect_to_login
from django.db import DataError
from django.db import Error as DatabaseError
from django.http import HttpRequest, HttpResponse
from django.middleware import common
from django_htmx.http import HttpResponseClientRedirect
from rest_framework.authentication import TokenAuthentication
from rest_framework.exceptions import AuthenticationFailed, Throttled
from rest_framework.request import Request

from rvselect import disk, storage
from rvselect.api import upload_limit
from rvselect.database import describe_outage, is_outage
from rvselect.errors import InputError, TooLargeError
from rvselect.web.refusals import body_too_large, is_api, refuse, unavailable

logger = logging.getLogger(__name__)

MB = 2**20
FORM_ALLOWANCE = 64 * 1024
"""Room for the fields and boundaries around a file that is just at the limit."""
OPEN_VIEWS = {"healthz", "readyz", "sign-in", "sign-out", "api-token", "admin:login"}
DOORS = ("/sign-in/", "/sign-out/", "/admin/login/", "/api/v1/token/")


class CommonMiddleware(common.CommonMiddleware):
    def should_redirect_with_slash(self, request: HttpRequest) -> bool:
        """Redirects only a GET or HEAD.

        A redirect would turn a POST into a GET and lose its body. The 404 says what to add instead.
        """
        return request.method in ("GET", "HEAD") and super().should_redirect_with_slash(request)


class RoomToMakeRoom:
    """Lends the disk's reserve to requests that sign in or delete, so that a full site can be used to make room.

    It stands outside the session's middleware, which writes last.
    """

    def __init__(self, get_response: Callable[[HttpRequest], HttpResponse]) -> None:
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponse:
        if not _makes_room(request):
            return self.get_response(request)
        with disk.using_reserve():
            return self.get_response(request)


def _makes_room(request: HttpRequest) -> bool:
    """Returns whether a request signs in or deletes. The admin deletes many rows by a POST to their list."""
    if request.method != "POST":
        return request.method == "DELETE"
    path = request.path_info
    is_admin_list = path.startswith("/admin/") and path.count("/") == 4
    return path in DOORS or path.endswith("/delete/") or is_admin_list


class Gate:
    """Refuses oversized and unreadable requests, and strangers on a sign-in-only site; answers for what views raise."""

    def __init__(self, get_response: Callable[[HttpRequest], HttpResponse]) -> None:
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponse:
        with upload_limit.of_sender(request), storage.journal() as journal:
            response = _refuse_text(request) or _refuse_size(request) or self.get_response(request)
            if journal.names and response.status_code >= 400:
                with suppress(DatabaseError, OSError):
                    storage.discard_unused(journal.names)
        return response

    def process_view(self, request: HttpRequest, *view: Any) -> HttpResponse | None:
        """Turns strangers away from a site that is for signed-in users only."""
        if not settings.SIGN_IN_ONLY:
            return None
        name = request.resolver_match.view_name if request.resolver_match else ""
        if name in OPEN_VIEWS or _signed_in(request):
            return None
        if is_api(request) and name != "api-docs":
            return _unauthorised(request, "This site is for signed-in users. Send a valid token.")
        if htmx := getattr(request, "htmx", None):
            page = htmx.current_url_abs_path or settings.LOGIN_REDIRECT_URL
            return HttpResponseClientRedirect(redirect_to_login(page).url)
        return redirect_to_login(request.get_full_path())

    def process_exception(self, request: HttpRequest, error: Exception) -> HttpResponse | None:
        """Answers for a limit, bad input or an outage that a view raised."""
        if isinstance(error, Throttled):
            return refuse(request, 429, str(error.detail), {"Retry-After": str(getattr(error, "wait", None) or 1)})
        if isinstance(error, InputError):
            return refuse(request, 413 if isinstance(error, TooLargeError) else 400, str(error))
        if isinstance(error, DataError):
            logger.warning("The database refused a value sent to %r: %s", request.path, str(error).partition("\n")[0])
            return refuse(request, 400, "A value is out of range, too long or holds a NUL character.")
        if is_outage(error):
            logger.error(describe_outage(error))
            return unavailable(request, error)
        return None


def _refuse_text(request: HttpRequest) -> HttpResponse | None:
    """Returns a refusal for an address that holds a NUL, and forces the request's encoding to UTF-8.

    PostgreSQL cannot even look for a NUL, and a client's choice of codec could spell one another way.
    """
    if request.encoding:
        request.encoding = settings.DEFAULT_CHARSET
    if "\0" in request.COOKIES.get(settings.SESSION_COOKIE_NAME, ""):
        request.session = type(request.session)()
    if "\0" in request.path_info or "%00" in request.META.get("QUERY_STRING", ""):
        return refuse(request, 400, "The address must not hold a NUL character.")
    return None


def _refuse_size(request: HttpRequest) -> HttpResponse | None:
    """Returns a refusal for a body past its limit, from the headers alone."""
    declared = request.META.get("CONTENT_LENGTH")
    if not declared:
        if "HTTP_TRANSFER_ENCODING" in request.META:
            return refuse(request, 411, "Send the body with a Content-Length header, not in chunks.")
        return None
    try:
        size = int(declared)
    except ValueError:
        return refuse(request, 400, "The Content-Length header is not a number.")
    if request.content_type != "multipart/form-data":
        return body_too_large(request) if size > settings.MAX_BODY_MB * MB else None
    size -= FORM_ALLOWANCE
    if size > settings.MAX_UPLOAD_MB * MB:
        return refuse(request, 413, f"The file is larger than {settings.MAX_UPLOAD_MB} MB.")
    if size > settings.MAX_ANONYMOUS_UPLOAD_MB * MB and not _signed_in(request):
        if is_api(request) and "HTTP_AUTHORIZATION" in request.META:
            return _unauthorised(request, "Invalid token.")
        message = f"The file is larger than {settings.MAX_ANONYMOUS_UPLOAD_MB} MB, the limit without signing in."
        return refuse(request, 413, f"{message} Sign in to send up to {settings.MAX_UPLOAD_MB} MB.")
    return None


def _signed_in(request: HttpRequest) -> bool:
    """Returns whether the request has a user, by session or, in the API, by token.

    The REST framework looks at a token only inside the view, which is too late.
    """
    if request.user.is_authenticated:
        return True
    try:
        return is_api(request) and Request(request, authenticators=[TokenAuthentication()]).user.is_authenticated
    except AuthenticationFailed:
        return False


def _unauthorised(request: HttpRequest, message: str) -> HttpResponse:
    return refuse(request, 401, message, {"WWW-Authenticate": TokenAuthentication.keyword})
