from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.core.management.base import BaseCommand

from catalog import services
from catalog.imports.plan import CellFault, ImportPlan
from catalog.imports.proposal import PrintedProposal, propose
from catalog.imports.sheets import MOST_BYTES
from catalog.management.kind_flags import add_kind_flags, chosen_kind
from catalog.models.entry import printable
from catalog.models.reducers import FAMILIES
from rvselect.database import prepare_database
from rvselect.errors import InputError


class Command(BaseCommand):
    help = "Add and change catalog entries from a sheet or a maker's table. It applies every row or none."
    requires_system_checks: list[str] = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", type=Path, help="The table to read: CSV, xlsx, xls, xlsb or ods.")
        parser.add_argument("--dry-run", action="store_true", help="Show what would change, and change nothing.")
        add_kind_flags(parser)
        parser.add_argument("--maker", help="The maker of new models, if the table does not say.")
        parser.add_argument("--series", help="Their series.")
        parser.add_argument("--family", choices=list(FAMILIES), help="Their family, for reducers.")
        parser.add_argument("--document", help="The maker's document and page. Its figures then confirm the catalog's.")
        parser.epilog = "Example:\n  rvselect catalog_import reducers.xlsx --dry-run"

    def handle(self, *args: Any, file: Path, dry_run: bool, document: str | None, **options: Any) -> None:
        kind = chosen_kind(options)
        given = {name: options[name] for name in ("maker", "series", "family") if options[name]}
        if unusable := given.keys() - kind.shared_columns():
            raise InputError(f"--{min(unusable)} does not apply to {kind._meta.verbose_name_plural}.")
        try:
            with file.open("rb") as stream:
                content = stream.read(MOST_BYTES + 1)
        except OSError as error:
            raise InputError(f"Cannot read {file}: {error.strerror}.") from None
        prepare_database()
        with services.editing(is_needed=not dry_run):
            proposal = propose(kind, content, given, {}, as_printed=bool(document))
            document = printable(document or file.name)
            plan = _whole_plan(proposal, document) if isinstance(proposal, PrintedProposal) else proposal.plan
            for message in (*plan.warnings, *plan.faults):
                self.stderr.write(str(message))
            if plan.faults:
                raise InputError("Nothing was imported. Mend the rows above and try again.")
            if not dry_run:
                proposal.save(plan, None, document)
        for name, is_new, differences in plan.described():
            self.stdout.write(f"{'Add' if is_new else 'Change'} {name}")
            for difference in differences:
                self.stdout.write(f"  {difference.label}: {difference.new}" if is_new else f"  {difference}")
        self.stdout.write(f"{'Dry run, nothing saved' if dry_run else 'Imported'}: {plan.summary}.")


def _whole_plan(proposal: PrintedProposal, document: str) -> ImportPlan:
    """Returns the plan for a maker's table. What cannot be read is a fault, and what needs a look is left out."""
    plan = proposal.plan_for([figure for figure in proposal.figures if not figure.doubt], document)
    plan.faults += [CellFault(heading, "model", reason) for heading, reason in proposal.left_out.items()]
    for row in proposal.table.rows:
        if not proposal.fields[row.key]:
            plan.warnings.append(f"Left out, because no one field fits it: {row.label}.")
        elif row.problem:
            plan.faults.append(CellFault(row.label, proposal.fields[row.key], row.problem))
    for figure in proposal.figures:
        if figure.status == "unread":
            plan.faults.append(CellFault(figure.model, figure.field, figure.doubt))
        elif figure.doubt and figure.can_be_taken:
            plan.warnings.append(f"Left out: {figure.model}, {figure.field}. {figure.doubt}")
    return plan
