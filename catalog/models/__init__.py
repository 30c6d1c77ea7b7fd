from catalog.models.bookkeeping import RowMatch, Stamp, StarterEntry
from catalog.models.entry import Entry, Product, Row, kinds, product_kinds
from catalog.models.materials import Material
from catalog.models.motors import Motor
from catalog.models.reducers import Ratio, Reducer

__all__ = [
    "Entry",
    "Material",
    "Motor",
    "Product",
    "Ratio",
    "Reducer",
    "Row",
    "RowMatch",
    "Stamp",
    "StarterEntry",
    "kinds",
    "product_kinds",
]
