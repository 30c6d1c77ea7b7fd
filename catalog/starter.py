"""Loads each kind's starter entries from `fixtures/`, and the editors' group.

Each is delivered once and noted in `StarterEntry`. So an admin's edit, renaming or deletion stands through every
restart and upgrade, while an entry that is new in an upgrade does arrive. An upgrade's figure, confirmation or source
arrives only where the history shows that nobody has touched the old one, and so it too arrives once.
"""

import csv
from collections import defaultdict
from dataclasses import dataclass

from django.apps import apps
from django.conf import settings
from django.contrib.auth.management import create_permissions
from django.contrib.auth.models import Group, Permission
from django.core.exceptions import ValidationError

from catalog import services
from catalog.columns import ADDED_FIGURES
from catalog.models import Entry, Product, Row, StarterEntry, kinds
from catalog.models.entry import LONGEST_SOURCE, name_key

EDITORS = "Catalog editors"
REASON = "Starter catalog"


@dataclass(frozen=True)
class _Delivered:
    """An entry that an earlier start delivered: as it is now, as the starter now has it, and its history."""

    row: Row
    starter: Row
    records: list[Row]
    """Oldest first."""

    @property
    def is_variant(self) -> bool:
        """Whether it has another name or ratio by now, so that the maker's document may say nothing of it."""
        is_renamed = name_key(self.row["model"]) != name_key(self.starter["model"])
        return is_renamed or self.row.get("ratios") != self.starter.get("ratios")

    def new_figures(self, kind: type[Product]) -> set[str]:
        """Returns the starter's figures whose cells have always been empty here."""
        offered = [name for name in kind.CONFIRMABLE if self.starter.get(name) is not None]
        return {name for name in offered if all(state[name] is None for state in (self.row, *self.records))}

    def new_confirmations(self) -> set[str]:
        """Returns the marks that the starter has dropped, where value and mark have always been the starter's."""
        if self.is_variant:
            return set()
        confirmed = set(self.row["unconfirmed"]) - set(self.starter["unconfirmed"])
        for state in (self.row, *self.records):
            confirmed = {
                name for name in confirmed if name in state["unconfirmed"] and state[name] == self.starter.get(name)
            }
        return confirmed

    def has_starter_source(self) -> bool:
        """Returns whether only the starter load has ever written its source."""
        source = self.records[0]["source"]
        for record in self.records:
            if record["source"] != source and not _is_by_starter(record):
                return False
            source = record["source"]
        return bool(self.row["source"] == source)


def load() -> None:
    """Delivers whatever the starter files hold that this site has not had yet."""
    with services.editing():
        for kind in kinds():
            starters = _read(kind)
            if issubclass(kind, Product):
                _update_entries(kind, starters)
            _add_entries(kind, starters)
        _load_editors()


def _claim_undelivered(prefix: str, names: list[str]) -> set[str]:
    """Returns the names that have not been delivered before, and notes that now they have."""
    keys = {name: f"{prefix}:{name_key(name)}" for name in names}
    delivered = set(StarterEntry.objects.values_list("key", flat=True))
    new = {name for name in names if keys[name] not in delivered}
    StarterEntry.objects.bulk_create(StarterEntry(key=keys[name]) for name in new)
    return new


def _add_entries(kind: type[Entry], starters: list[Row]) -> None:
    new = _claim_undelivered(kind.slug(), [row[kind.NAME] for row in starters])
    taken = {name_key(name) for name in kind._default_manager.values_list(kind.NAME, flat=True)}
    wanted = [row for row in starters if row[kind.NAME] in new and name_key(row[kind.NAME]) not in taken]
    edits = [services.Edit(services.revised(kind, None, row)) for row in wanted]
    services.save(kind, edits, None, REASON)


def _update_entries(kind: type[Product], starters: list[Row]) -> None:
    """Updates the entries that an earlier release delivered. An admin's own is left alone, whatever its name."""
    blank = kind.blank_row()
    by_name = {name_key(row["model"]): blank | row for row in starters}
    rows = kind.rows_by_id()
    additions = kind.history.filter(history_type="+", history_user=None, history_change_reason=REASON)
    histories = defaultdict(list)
    for record in kind.history.filter(id__in=additions.values("id")).order_by("history_id").values().iterator():
        histories[record["id"]].append(record)
    edits = []
    for pk, records in histories.items():
        row = rows.get(pk)
        starter = by_name.get(name_key(records[0]["model"]))
        if not row or not starter or not _is_by_starter(records[0]) or row.get("family") != starter.get("family"):
            continue
        if by_name.get(name_key(row["model"]), starter) is not starter:  # It has taken another starter entry's name.
            continue
        delivered = _Delivered(row, starter, records)
        edits.append(services.Edit(_updated(kind, delivered, delivered.new_figures(kind)), row, pk))
    services.save(kind, edits, None, REASON)


def _updated(kind: type[Product], delivered: _Delivered, figures: set[str]) -> Row:
    """Returns the entry with the starter's news, but for any of the `figures` that contradict an admin's."""
    row = delivered.row
    starter = delivered.starter
    confirmed = delivered.new_confirmations()
    doubtful = [name for name in figures if delivered.is_variant or name in starter["unconfirmed"]]
    values = {name: starter[name] for name in figures}
    values["unconfirmed"] = [name for name in (*row["unconfirmed"], *doubtful) if name not in confirmed]
    if starter["source"] and delivered.has_starter_source():
        values["source"] = starter["source"]
    elif figures or confirmed:
        values["source"] = _joined_source(row["source"], starter["source"])
    if row | values == row:
        return row
    try:
        return services.revised(kind, row, values)
    except ValidationError as error:
        refused = figures & error.error_dict.keys()
        return _updated(kind, delivered, figures - refused) if refused else row


def _is_by_starter(record: Row) -> bool:
    has_author = record["history_user_id"] or record["deleted_user_name"]
    return record["history_change_reason"] == REASON and not has_author


def _joined_source(own: str, new: str) -> str:
    """Returns an admin's source with the starter's after it, lest it pass for that of figures the admin never saw."""
    joined = own + ADDED_FIGURES + new
    return joined if own and new not in own and len(joined) <= LONGEST_SOURCE else own


def _read(kind: type[Entry]) -> list[Row]:
    """Returns the rows of the kind's starter file, if it has one."""
    path = settings.FIXTURES_DIR / f"{kind.slug()}s.csv"
    if not path.exists():
        return []
    choices = kind.choices()
    rows = []
    with open(path, encoding="utf-8", newline="") as file:
        for line in csv.DictReader(file):
            row = {name: _value(kind, name, text) for name, text in line.items()}
            rows.append(row | {name: line.get(name) or None for name in choices})
    return rows


def _value(kind: type[Entry], name: str, text: str) -> object:
    column = kind.NUMBERS.get(name)
    if column is None:
        return text.split() if name == "unconfirmed" else text
    if column.is_list:
        return [float(part) for part in text.split()]
    if not text:
        return None
    return int(text) if column.is_whole else float(text)


def _load_editors() -> None:
    create_permissions(apps.get_app_config("catalog"), verbosity=0)
    if _claim_undelivered("group", [EDITORS]):
        Group.objects.get_or_create(name=EDITORS)
    permissions = Permission.objects.filter(
        content_type__app_label="catalog", content_type__model__in=[kind.slug() for kind in kinds()]
    )
    new = _claim_undelivered("permission", [permission.codename for permission in permissions])
    if group := Group.objects.filter(name=EDITORS).first():
        group.permissions.add(*(permission for permission in permissions if permission.codename in new))
