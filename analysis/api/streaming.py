"""A page of rows that may be large, in flat memory."""

from collections.abc import Iterator
from typing import Any

import orjson
from django.db.models import QuerySet, TextField
from django.db.models.functions import Cast, Length
from django.http import StreamingHttpResponse
from rest_framework.generics import GenericAPIView
from rest_framework.response import Response

AT_ONCE = 2**20
"""A page with more characters than this is sent a row at a time."""


def page_by_rows(view: GenericAPIView, rows: QuerySet[Any], heavy: str) -> Response | StreamingHttpResponse:
    """Returns a page of a list, streamed if it is large. `heavy` names the field that can be large."""
    sizes = dict(view.paginate_queryset(rows.values_list("pk", Length(Cast(heavy, TextField())))) or ())
    serializer = view.get_serializer()
    if sum(sizes.values()) <= AT_ONCE:
        return view.get_paginated_response([serializer.to_representation(row) for row in rows.filter(pk__in=sizes)])
    start = orjson.dumps(view.get_paginated_response([]).data).removesuffix(b"]}")

    def parts() -> Iterator[bytes]:
        yield start
        found = (row for pk in sizes for row in rows.filter(pk=pk))
        for number, row in enumerate(found):
            if number:
                yield b","
            yield orjson.dumps(serializer.to_representation(row))
        yield b"]}"

    return StreamingHttpResponse(parts(), content_type="application/json")
