"""The products of a mix in the Select form. Each has a duty of its own, given by segments or by a mechanism."""

import re
from collections import defaultdict
from typing import Any

from django.http import QueryDict
from rest_framework.fields import empty

from analysis.handover import covers
from analysis.pages.form_parts import Group, RowsPart
from analysis.selection.serializers import MOST_MIX_PARTS

DUTIES = ("segments", "mechanism")
_INDEX = re.compile(r"mix\[([0-9]{1,6})\]\.")


class ProductsPart(RowsPart):
    """A mix's products, each as a fieldset. `ways` has each one's way of giving its duty."""

    template = "products"
    item_name = "product"

    def __init__(self, rows: Any) -> None:
        super().__init__(rows.field, rows.path, rows.choices)
        self.ways: list[str] = []
        self.count = 1

    @property
    def products(self) -> list[tuple[Group, str]]:
        return list(zip(self.rows, self.ways, strict=True))

    def _fits(self, count: int) -> bool:
        return count <= MOST_MIX_PARTS + 1

    def _new_row(self) -> Group:
        """Returns a blank product. The products' tables share the room of one."""
        row = super()._new_row()
        for part in row.walk():
            if isinstance(part, RowsPart):
                part.most_cells = self.most_cells // max(self.count, 1)
        return row

    def show(self, value: Any) -> None:
        self.count = len(value) if isinstance(value, list) else 1
        super().show(value)
        self.ways = ["segments" if row.fields["mechanism"].value() is empty else "mechanism" for row in self.rows]

    def read(self, posted: QueryDict, name: str) -> None:
        """Takes every product that was sent, blank ones too. One past the limit is enough for a refusal."""
        products = sorted(_by_product(posted).items())[: MOST_MIX_PARTS + 1]
        self.count = len(products)
        for index, own in products:
            self.rows.append(self._new_row())
            self.rows[-1].read(own, f"{name}[{index}]")
            self.ways.append("mechanism" if posted.get(f"{name}[{index}].way") == "mechanism" else "segments")


def with_product_change(posted: QueryDict) -> QueryDict:
    """Returns the form after its button `product` was pressed: `split`, `add WAY`, `copy INDEX` or `remove INDEX`.

    `split` copies the duty of the open tab: twice to begin a mix, and once into a mix that has products.
    """
    action, _, what = str(posted["product"]).partition(" ")
    changed = posted.copy()
    products = _by_product(posted)
    free = max(products, default=-1) + 1
    way = str(posted.get("way"))
    if action == "split" and way in DUTIES:
        for index in [free] if products else [0, 1]:
            _copy(changed, way, f"mix[{index}].{way}")
            changed[f"mix[{index}].way"] = way
    elif action == "add" and what in DUTIES:
        changed[f"mix[{free}].way"] = what
    elif action == "copy":
        _copy(changed, f"mix[{what}]", f"mix[{free}]")
        for name in ("name", "time_share"):
            changed.pop(f"mix[{free}].{name}", None)
    elif action == "remove":
        for name in [name for name in changed if name.startswith(f"mix[{what}].")]:
            del changed[name]
    changed["way"] = "mix"
    return changed


def _by_product(posted: QueryDict) -> dict[int, QueryDict]:
    """Returns each product's share of what was posted, by its index."""
    products: dict[int, QueryDict] = defaultdict(lambda: QueryDict(mutable=True))
    for name, values in posted.lists():
        if found := _INDEX.match(name.removeprefix("example:")):
            products[int(found[1])].setlist(name, values)
    return products


def _copy(posted: QueryDict, source: str, target: str) -> None:
    """Copies every control at or below one path to another. An example's values stay marked as such."""
    for name, values in list(posted.lists()):
        for mark in ("", "example:"):
            if covers(mark + source, name):
                posted.setlist(mark + target + name.removeprefix(mark + source), list(values))
