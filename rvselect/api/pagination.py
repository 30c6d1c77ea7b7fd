from typing import Any

from rest_framework.pagination import PageNumberPagination
from rest_framework.request import Request

from rvselect.errors import InputError, nearest

PAGING = ("page", "page_size")


def check_query(request: Request, known: list[str]) -> None:
    """Refuses an unknown query parameter, since a typo must never drop a filter, and a bad page number."""
    for name, value in request.query_params.items():
        if name not in known:
            hint = f"The nearest valid name is '{nearest(name, known)}'." if known else "This route takes none."
            raise InputError(f"Unknown query parameter. {hint}", name[:100])
        if name in PAGING and not (str(value).isdecimal() and len(value) < 10 and int(str(value))):
            raise InputError("Must be a whole number from 1 up.", name)


class Pagination(PageNumberPagination):
    page_size = 100
    page_size_query_param = "page_size"
    max_page_size = 1000

    def paginate_queryset(self, queryset: Any, request: Request, view: Any = None) -> list[Any] | None:
        filters = view.filterset_class.base_filters if hasattr(view, "filterset_class") else []
        check_query(request, [*filters, *PAGING])
        return super().paginate_queryset(queryset, request, view)
