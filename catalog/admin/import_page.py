"""Paste or upload, preview, take. The preview carries the table, so the server keeps nothing in between."""

import base64
from collections import Counter
from typing import Any

from django import forms
from django.conf import settings
from django.core import signing
from django.http import HttpRequest, HttpResponse, QueryDict
from django.shortcuts import redirect

from catalog import services
from catalog.admin.entries import MOST_SHOWN, EntryAdmin
from catalog.imports.comparison import AT_INPUT, Figure, fields_for
from catalog.imports.plan import ImportPlan
from catalog.imports.proposal import PrintedProposal, Proposal, box_name, propose
from catalog.imports.sheets import MOST_BYTES
from catalog.models import Entry
from catalog.models.entry import printable, validate_text
from rvselect.errors import InputError
from rvselect.tables.cells import cell_text

_SALT = "catalog.import"


class ImportForm(forms.Form):
    text = forms.CharField(label="Paste the table", required=False, strip=False, widget=forms.Textarea({"wrap": "off"}))
    file = forms.FileField(label="Or upload it", required=False, allow_empty_file=True)
    document = forms.CharField(label="Document and page", required=False, max_length=250, validators=[validate_text])

    def __init__(self, kind: type[Entry], *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.shared = kind.shared_columns()
        for name in self.shared:
            self.fields[name] = kind.stored_fields()[name].formfield(required=False) or forms.CharField()

    def shared_boxes(self) -> list[forms.BoundField]:
        return [self[name] for name in self.shared]

    def read_table(self) -> tuple[str, bytes]:
        """Returns the name and content of the table: the one that is pasted or uploaded, or else the one carried."""
        text = self.cleaned_data["text"]
        file = self.cleaned_data["file"]
        if file and not text.strip():
            return printable(file.name), file.read(MOST_BYTES + 1)
        if text.strip() and not file:
            return "", text.encode("utf-8-sig", "replace")
        if file or "table" not in self.data:
            raise InputError("Paste a table or choose a file: one of the two.")
        try:
            name, encoded = signing.loads(self.data["table"], salt=_SALT)
        except signing.BadSignature:
            raise InputError("This preview is no longer valid. Send the table again.") from None
        return name, base64.b64decode(encoded)


def view(admin: EntryAdmin, request: HttpRequest, as_printed: bool) -> HttpResponse:
    """Shows the form or a preview, or saves what was previewed."""
    sent = request.POST
    form = ImportForm(admin.model, sent or None, request.FILES or None)
    context: dict[str, Any] = {"form": form, "key": admin.model.NAME, "table": sent.get("table")}
    is_taking = "previewed" in sent and "again" not in sent
    try:
        if form.is_valid():
            name, content = form.read_table()
            document = form.cleaned_data["document"]
            given = {column: form.cleaned_data[column] for column in form.shared if form.cleaned_data[column]}
            # While a table is being taken, no other edit can come between its comparison and its saving.
            with services.editing(is_needed=is_taking):
                proposal = propose(admin.model, content, given, sent, as_printed=as_printed or bool(document))
                context |= _preview(proposal, name, content, sent)
                if is_taking:
                    plan = proposal.plan
                    if isinstance(proposal, PrintedProposal):
                        plan = proposal.plan_for(_chosen(proposal, sent), document or name)
                    context["faults"] = plan.faults[:MOST_SHOWN]
                    _take(admin, request, proposal, plan, document or name)
                    return redirect(f"admin:catalog_{admin.model.slug()}_changelist")
    except InputError as error:
        context["refusal"] = error.message
    return admin.page(request, "import", f"Import {admin.opts.verbose_name_plural}", **context)


def _preview(proposal: Proposal, name: str, content: bytes, sent: QueryDict) -> dict[str, Any]:
    """Returns what the preview shows and carries."""
    carried = signing.dumps([name, base64.b64encode(content).decode()], salt=_SALT, compress=True)
    if len(carried) > 0.9 * settings.DATA_UPLOAD_MAX_MEMORY_SIZE:
        raise InputError("The table is too large to preview. Split it, or use the command rvselect catalog_import.")
    plan = proposal.plan
    context: dict[str, Any] = {
        "table": carried,
        "name": name,
        "digest": proposal.digest,
        "plan": plan,
        "most": MOST_SHOWN,
    }
    context["faults"] = plan.faults[:MOST_SHOWN]
    if isinstance(proposal, PrintedProposal):
        return context | _matrix(proposal, sent)
    return context | {"edits": plan.described(MOST_SHOWN)}


def _take(admin: EntryAdmin, request: HttpRequest, proposal: Proposal, plan: ImportPlan, document: str) -> None:
    """Saves the plan, or raises an InputError that says why not."""
    if request.POST["previewed"] != proposal.digest:
        raise InputError("Nothing was saved: your choices changed, or someone edited the catalog. Check this again.")
    if plan.faults:
        raise InputError("Nothing was saved, because of the errors below.")
    if not plan.edits:
        raise InputError("Tick at least one figure.")
    if not document and isinstance(proposal, PrintedProposal):
        raise InputError("Name the document and page that the table is from. They go onto the data sheets.")
    if plan.added and not admin.has_add_permission(request):
        raise InputError("Nothing was saved: you may change entries, but not add them.")
    document = document or "a pasted table"
    proposal.save(plan, request.user, document)
    admin.message_user(request, f"Imported {document}: {plan.summary}.")


def _chosen(proposal: PrintedProposal, sent: QueryDict) -> list[Figure]:
    """Returns the ticked figures, and those that the pressed button takes. One with a doubt needs a tick."""
    ticked = set(sent.getlist("chosen"))
    statuses = {"ticked": [], "agreeing": ["agrees"]}.get(str(sent.get("take")), ["agrees", "differs", "new"])
    return [
        figure
        for figure in proposal.figures
        if figure.key in ticked or (figure.status in statuses and (not figure.doubt or "with_doubted" in sent))
    ]


def _matrix(proposal: PrintedProposal, sent: QueryDict) -> dict[str, Any]:
    """Returns the table as it is printed, with a box for each heading's model and for each row's field."""
    figures = {(figure.model, figure.field): figure for figure in proposal.figures}
    headings = []
    for heading, name in proposal.names.items():
        key = box_name("heading", heading)
        box = forms.TextInput({"aria-label": f"Model of {heading}"}).render(key, name)
        box += forms.HiddenInput().render(f"offered-{key}", proposal.table.names[heading])
        is_new = any(not entry["maker"] for entry in proposal.entries[heading])
        headings.append({"text": heading, "box": box, "is_new": is_new, "left_out": proposal.left_out.get(heading)})
    rows: list[dict[str, Any]] = []
    for row in proposal.table.rows:
        field = proposal.fields[row.key]
        choices = [("", "Leave out"), *((name, each.heading) for name, each in fields_for(proposal.kind, row).items())]
        select = forms.Select({"aria-label": f"Field of {row.label}"}, choices)
        cells = []
        for heading, entries in proposal.entries.items():
            keys = [(entry["model"], field.removesuffix(AT_INPUT)) for entry in entries if heading in row.cells]
            printed = " ".join(map(cell_text, row.cells.get(heading, [])))
            cells.append((printed, [figures[key] for key in keys if key in figures]))
        is_first = all(other["row"].key != row.key for other in rows)
        rows.append(
            {"row": row, "box": select.render(box_name("row", row.key), field) if is_first else "", "cells": cells}
        )
    counts = Counter(
        "doubted" if figure.doubt and figure.can_be_taken else figure.status for figure in proposal.figures
    )
    can_take = any(figure.can_be_taken for figure in proposal.figures)
    return {
        "headings": headings,
        "rows": rows,
        "counts": dict(counts),
        "can_take": can_take,
        "ticked": sent.getlist("chosen"),
    }
