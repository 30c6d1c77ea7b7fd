"""A document as an A4 PDF. `report.typ` lays it out, and gets every text as JSON data, never as markup."""

import base64
import json
import re
import subprocess
import sys
import threading
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from django.conf import settings

from analysis.reports import fonts, letterhead, plots, wording
from analysis.reports.document import Block, Checks, Document, Facts, Findings, Note, Plot, Table
from analysis.reports.wording import Imprint
from rvselect.mechanics.notation import percent
from rvselect.templatetags.ui import tone

TYPESETTER = Path(__file__).with_name("typeset.py")
LONGEST_S = 120
WIDEST_BESIDE = 3
"""In inches: a plot of the cover that is no wider stands beside the block before it."""
_TYPESETTERS = threading.BoundedSemaphore(2)
_REGULAR = "font-variation-settings: 'wght' 400"
_KANA = re.compile("[\u3041-\u30fa]")


def render(document: Document, imprint: Imprint) -> bytes:
    """Returns a document as a PDF. The typesetter starts, and reads its fonts, while the plots are drawn."""
    command = [sys.executable, "-P", str(TYPESETTER), *map(str, fonts.folders())]
    with _TYPESETTERS, subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as typesetter:
        try:
            content, _ = typesetter.communicate(json.dumps(_typesetting(document, imprint)).encode(), LONGEST_S)
        finally:
            typesetter.kill()
    if typesetter.returncode:
        raise subprocess.CalledProcessError(typesetter.returncode, command)
    return content


def _typesetting(document: Document, imprint: Imprint) -> dict[str, Any]:
    """Returns all that the typesetter is given."""
    report = {
        "title": document.title,
        "subject": imprint.subject,
        "author": imprint.author,
        "imprint": dict(imprint.lines()),
        "headline": _block(document.headline),
        "cover": _cover(document.cover),
        "company": settings.COMPANY_NAME,
        "logo": _logo(),
        "reference": dict(imprint.lines()).get("Document", ""),
        "sections": [{"title": s.title, "blocks": [_block(block) for block in s.blocks]} for s in document.sections],
        "sources": list(document.sources),
    }
    data = json.dumps(_printable(report), ensure_ascii=False)
    # Chinese and Japanese share characters but draw some differently; kana tell that the text is Japanese.
    inputs = {"report": data, "cjk": "Noto Sans CJK JP" if _KANA.search(data) else "Noto Sans CJK SC"}
    return {"sys_inputs": inputs, "timestamp": int(imprint.date.timestamp())}


def _logo() -> str | None:
    """Returns the site's logo as an SVG that holds the picture, since the layout takes only text."""
    if not settings.COMPANY_LOGO:
        return None
    logo = letterhead.logo(settings.COMPANY_LOGO)
    size = f'width="{logo.width}" height="{logo.height}"'
    address = f"data:image/png;base64,{base64.b64encode(logo.png).decode()}"
    return f'<svg xmlns="http://www.w3.org/2000/svg" {size}><image {size} href="{address}"/></svg>'


def _cover(blocks: Sequence[Block]) -> list[dict[str, Any]]:
    """Returns the cover's blocks for the layout, with each narrow plot beside the block before it."""
    parts: list[dict[str, Any]] = []
    for block in blocks:
        if parts and isinstance(block, Plot) and block.width <= WIDEST_BESIDE:
            parts[-1] = {"type": "beside", "left": parts[-1], "right": _block(block)}
        else:
            parts.append(_block(block))
    return parts


def _block(block: Block) -> dict[str, Any]:
    """Returns a block as the data that `report.typ` lays out."""
    match block:
        case Note():
            return {"type": "note", "text": wording.marked_text(block), "tone": block.look}
        case Findings():
            return {"type": "findings", "levels": wording.by_level(block, hints=False)}
        case Facts():
            facts = [[f.label, wording.cell_text(f.value, f.digits), wording.fact_unit(f), f.note] for f in block.items]
            return {"type": "facts", "caption": block.caption, "items": facts}
        case Table():
            return _table(block)
        case Checks():
            checks = [
                {
                    "title": wording.check_title(check),
                    "figures": wording.check_figures(check),
                    "unit": check["unit"],
                    "utilisation": check.get("utilisation"),
                    "percent": percent(check.get("utilisation")),
                    "status": _status(check["status"]),
                    "formula": wording.check_formula(check),
                    "note": check.get("note") or "",
                }
                for check in block.checks
            ]
            return {"type": "checks", "caption": block.caption, "checks": checks}
        case Plot():
            # Inside an SVG, typst leaves a variable font at its thinnest unless it is told the weight.
            svg = plots.svg(block).decode().replace("<svg ", f'<svg style="{_REGULAR}" ', 1)
            return {"type": "plot", "caption": block.caption, "svg": svg, "width": block.width}


def _table(table: Table) -> dict[str, Any]:
    rows = wording.table_text(table, table.print_rows)
    columns = [
        {
            "label": column.label,
            "unit": column.unit,
            "numeric": numeric,
            "cells": [_status(row[i]) if column.status and row[i].strip("–") else row[i] for row in rows],
        }
        for i, (column, numeric) in enumerate(zip(table.columns, wording.numeric_columns(table), strict=True))
    ]
    note = wording.rows_note(table, table.print_rows)
    return {"type": "table", "caption": table.caption, "columns": columns, "rows": len(rows), "note": note}


def _status(status: str) -> dict[str, str]:
    return {"tone": tone(status), "word": status.capitalize()}


def _printable(value: Any) -> Any:
    """Returns JSON data with every text made printable."""
    if isinstance(value, dict):
        return {key: _printable(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_printable(item) for item in value]
    return wording.printable(value) if isinstance(value, str) else value
