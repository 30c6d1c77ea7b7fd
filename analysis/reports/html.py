"""A document, or one block of it, as part of a page.

In a template, after `{% load reports %}`:

    {% report document plot_url %}     every section, each in a card
    {% report_headline document.headline %}
    {% report_block block %}           one block
    {% report_checks candidate.checks %}

Plots are drawn into the page, unless `plot_url` is given: the page then opens at once, and the browser fetches
`<plot_url><number>.svg`, which a view answers with `plot_response`.
"""

import base64
import itertools
from html import escape

from django.http import Http404, HttpResponse
from django.template.loader import render_to_string
from django.utils.safestring import SafeString, mark_safe

from analysis.reports import plots, wording
from analysis.reports.document import Block, Cell, Checks, Column, Document, Facts, Findings, Note, Plot, Table
from rvselect.templatetags.ui import mark

PAGE_ROWS = 3000
SCROLL_PAST_ROWS = 14
PIXELS_PER_INCH = 110


def render(document: Document, plot_url: str = "") -> SafeString:
    """Renders the sections and the sources. The title and the headline are the page's to place."""
    numbers = itertools.count()

    def html(block: Block) -> SafeString:
        return render_block(block, f"{plot_url}{next(numbers)}.svg" if plot_url and isinstance(block, Plot) else "")

    sections = [(section, [html(block) for block in section.blocks]) for section in document.sections]
    has_contents = sum(not section.folded for section in document.sections) > 3
    return _template("document", contents=has_contents, sections=sections, sources=document.sources)


def render_block(block: Block, src: str = "") -> SafeString:
    """Renders one block. `src` is the address of a plot's picture; without it, the picture is drawn now."""
    match block:
        case Note():
            return _template("note", look=block.look, text=wording.marked_text(block))
        case Findings():
            return _template("findings", **wording.by_level(block))
        case Facts():
            facts = [(f.label, wording.cell_text(f.value, f.digits), wording.fact_unit(f), f.note) for f in block.items]
            return _template("facts", caption=block.caption, facts=facts)
        case Table():
            return _table(block)
        case Checks():
            checks = [
                (check, wording.check_title(check), *wording.check_figures(check), wording.check_formula(check))
                for check in block.checks
            ]
            return _template("checks", caption=block.caption, checks=checks)
        case Plot():
            return _template(
                "plot",
                caption=block.caption,
                src=src or "data:image/svg+xml;base64," + base64.b64encode(plots.svg(block)).decode(),
                width=round(block.width * PIXELS_PER_INCH),
                height=round(block.height * PIXELS_PER_INCH),
            )


def plot_response(document: Document, number: int) -> HttpResponse:
    """Answers with one of a document's plots, by its number."""
    drawn = plots.of(document)
    if number >= len(drawn):
        raise Http404("No such plot.")
    return svg_response(drawn[number])


def svg_response(plot: Plot) -> HttpResponse:
    """Answers with a plot that never changes at its address, so that the browser may keep it."""
    headers = {
        "Cache-Control": "private, max-age=86400",
        "Content-Security-Policy": "default-src 'none'; style-src 'unsafe-inline'; img-src data:",
    }
    return HttpResponse(plots.svg(plot), content_type="image/svg+xml", headers=headers)


def _table(table: Table) -> SafeString:
    """Renders a table. The body is joined here, since a template takes seconds over thousands of cells."""
    numeric = wording.numeric_columns(table)
    rows = zip(table.rows, wording.table_text(table, PAGE_ROWS), strict=False)
    links = (f'<td><a href="{escape(link)}">Open</a></td>' if link else "<td></td>" for link in table.links)
    body = "".join(
        f"<tr>{next(links, '')}{''.join(map(_cell, table.columns, numeric, row, texts))}</tr>\n" for row, texts in rows
    )
    return _template(
        "table",
        table=table,
        columns=zip(table.columns, numeric, strict=True),
        body=mark_safe(body),
        tall=len(table.rows) > SCROLL_PAST_ROWS,
        note=wording.rows_note(table, PAGE_ROWS, "Only these are sorted here. The Excel report holds them all."),
    )


def _cell(column: Column, numeric: bool, value: Cell, text: str) -> str:
    if column.status and isinstance(value, str) and value:
        return f"<td>{mark(text)}</td>"
    if isinstance(value, float):
        return f'<td class="num" data-value="{value:.9g}">{text}</td>'
    if numeric:
        return f'<td class="num">{escape(text)}</td>'
    return f'<td class="{"nowrap" if len(text) <= 16 else "long"}">{escape(text)}</td>'


def _template(name: str, **context: object) -> SafeString:
    return render_to_string(f"reports/{name}.html", context)
