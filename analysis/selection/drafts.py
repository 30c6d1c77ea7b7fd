"""The former place of `analysis.saved.drafts`."""

from django.http import HttpRequest

from analysis.models import AxesDraft
from analysis.saved.drafts import Row, held, held_by_key, keep_upload, make_axes_draft, make_draft, opened

__all__ = ["Row", "held", "held_by_key", "keep", "keep_upload", "make_draft", "opened"]


def keep(request: HttpRequest, row: AxesDraft, content: object) -> AxesDraft:
    return make_axes_draft(request, row.request, row.result, row.urdf, row.file, row.saved)
