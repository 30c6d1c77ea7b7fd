"""Entity tags, which keep one client's write from silently undoing another's.

A GET of something that can be edited sends its `ETag`. A write that names another tag in `If-Match` gets a 412.
"""

import hashlib

import orjson
from django.http import HttpRequest
from django.utils.http import parse_etags
from drf_spectacular.utils import OpenApiParameter
from rest_framework import exceptions
from rest_framework.request import Request

IF_MATCH = OpenApiParameter(
    "If-Match",
    location=OpenApiParameter.HEADER,
    description="The `ETag` of your last GET. If it is stale, the answer is a 412, and nothing is written.",
)


class PreconditionFailed(exceptions.APIException):
    status_code = 412
    default_detail = "This has changed since you read it. Read it again, and send its new ETag as If-Match."
    default_code = "precondition_failed"


def etag_of(*state: object) -> str:
    """Returns the quoted tag of a state: JSON values and dates, of which every edit changes at least one."""
    content = orjson.dumps(state, default=str, option=orjson.OPT_SORT_KEYS)
    return f'"{hashlib.sha256(content).hexdigest()[:32]}"'


def check_if_match(request: HttpRequest | Request, etag: str) -> None:
    """Raises `PreconditionFailed` if the request has an `If-Match` that does not name the current tag.

    Call it while the row is locked. A tag that a compressing proxy has marked as weak still counts.
    """
    header = request.headers.get("If-Match")
    if header is None:
        return
    tags = [tag.removeprefix("W/") for tag in parse_etags(header)]
    if "*" not in tags and etag not in tags:
        raise PreconditionFailed
