from django.contrib import admin

from catalog.admin.entries import EntryAdmin
from catalog.admin.products import ProductAdmin, ReducerAdmin
from catalog.models import Product, kinds

__all__ = ["ReducerAdmin"]


def register_kinds() -> None:
    """Gives the usual admin to each kind that has none of its own."""
    for kind in kinds():
        if not admin.site.is_registered(kind):
            admin.site.register(kind, ProductAdmin if issubclass(kind, Product) else EntryAdmin)


register_kinds()
