"""A document as a file, and how it is sent."""

import re

from django.http import HttpResponse
from django.utils.http import content_disposition_header

from analysis.reports.document import Document
from analysis.reports.wording import Imprint

CONTENT_TYPES = {"pdf": "application/pdf", "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"}


def attachment(content: bytes, content_type: str, stem: str, extension: str) -> HttpResponse:
    """Returns a file to download.

    Its name keeps only the letters and digits of `stem`, in any script, so it is safe in a header and on disk.
    """
    name = "-".join(re.findall(r"\w+", stem))[:70].rstrip("-")
    headers = {
        "Content-Disposition": content_disposition_header(True, f"{name}.{extension}"),
        "Cache-Control": "private, no-cache",
    }
    return HttpResponse(content, content_type=content_type, headers=headers)


def report(document: Document, imprint: Imprint, stem: str, extension: str) -> HttpResponse:
    """Returns a document as a PDF or a workbook to download."""
    return attachment(rendered(document, imprint, extension), CONTENT_TYPES[extension], stem, extension)


def rendered(document: Document, imprint: Imprint, extension: str) -> bytes:
    """Returns the bytes of a document as `pdf` or `xlsx`."""
    from analysis.reports import pdf, xlsx

    return (pdf if extension == "pdf" else xlsx).render(document, imprint)
