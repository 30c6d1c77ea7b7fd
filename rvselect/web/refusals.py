"""Error answers that no view writes: the API's one JSON shape under /api/, and a plain page elsewhere."""

import sys
from http import HTTPStatus

from django.conf import settings
from django.core import exceptions
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.template.loader import render_to_string
from django.urls import is_valid_path, reverse

from rvselect.database import is_outage
from rvselect.disk import describe_shortage, is_full

TITLES = {
    400: "Bad request",
    403: "Not allowed",
    404: "Page not found",
    413: "Too large",
    429: "Too many tries",
    500: "Something went wrong",
    503: "Not available right now",
    507: "No room on the server",
}


def is_api(request: HttpRequest) -> bool:
    """Returns whether a request is for the API, and so is answered in JSON."""
    return request.path_info.startswith("/api/")


def refuse(request: HttpRequest, status: int, message: str, headers: dict[str, str] | None = None) -> HttpResponse:
    """Returns an error answer: JSON under /api/, and a page elsewhere."""
    if is_api(request):
        return JsonResponse({"detail": message, "errors": []}, status=status, headers=headers)
    context = {"title": TITLES.get(status, HTTPStatus(status).phrase), "status": status, "message": message}
    # With the request, the page names the user. That needs the database, and the middleware to have run.
    personal = status < 500 and hasattr(request, "user")
    page = render_to_string("error.html", context, request if personal else None)
    return HttpResponse(page, status=status, headers=headers)


def body_too_large(request: HttpRequest) -> HttpResponse:
    """Answers 413, and names the limit."""
    message = f"The request is larger than {settings.MAX_BODY_MB} MB. Send long duty cycles as a file."
    return refuse(request, 413, message)


def unavailable(request: HttpRequest, outage: BaseException | None) -> HttpResponse:
    """Returns a 507 for a full disk, and a 503 for any other outage."""
    if is_full(outage):
        advice = "What was stored before is safe. Try again when the site's admin has made room."
        return refuse(request, 507, f"{describe_shortage(outage)} {advice}")
    return refuse(request, 503, "The database does not answer. Try again in a moment.", {"Retry-After": "5"})


def bad_request(request: HttpRequest, exception: Exception) -> HttpResponse:
    """Answers for a request that Django itself refuses."""
    if is_full(exception):  # Django takes a session that cannot be saved for one that was deleted.
        return unavailable(request, exception)
    match exception:
        case exceptions.RequestDataTooBig():
            return body_too_large(request)
        case exceptions.TooManyFieldsSent():
            return refuse(request, 413, f"The form has more than {settings.DATA_UPLOAD_MAX_NUMBER_FIELDS} fields.")
        case exceptions.TooManyFilesSent():
            return refuse(request, 413, f"The form has more than {settings.DATA_UPLOAD_MAX_NUMBER_FILES} files.")
        case exceptions.DisallowedHost():
            message = "This site does not answer to that host name. Its admin can add it to RVSELECT_ALLOWED_HOSTS."
            return refuse(request, 400, message)
    return refuse(request, 400, "The request could not be read.")


def forbidden(request: HttpRequest, exception: Exception) -> HttpResponse:
    """Answers 403 to an account that lacks a permission."""
    return refuse(request, 403, "Your account does not have permission to do this.")


def csrf_failure(request: HttpRequest, reason: str = "") -> HttpResponse:
    """Answers for a form with no valid CSRF token."""
    message = "The form has expired or came from another site. Allow cookies, go back, reload the page and try again."
    if request.META.get("HTTP_ORIGIN", "").startswith("https:") and not request.is_secure():
        message += " If this site is behind a TLS proxy, its admin must set RVSELECT_BEHIND_TLS_PROXY."
    return refuse(request, 403, message)


def not_found(request: HttpRequest, exception: Exception) -> HttpResponse:
    """Answers 404, and in the API says what to try."""
    if not is_api(request):
        return refuse(request, 404, "There is nothing at this address, or it belongs to another user.")
    if not request.resolver_match and is_valid_path(f"{request.path_info}/"):
        return refuse(request, 404, f"No such route. Add a slash at the end: {request.path}/")
    return refuse(request, 404, f"Not found. The routes are listed at {reverse('api-docs')}")


def server_error(request: HttpRequest) -> HttpResponse:
    """Answers for an error that nothing caught."""
    if is_outage(sys.exception()):
        return unavailable(request, sys.exception())
    return refuse(request, 500, "The server could not finish this request. Its log says why.")
