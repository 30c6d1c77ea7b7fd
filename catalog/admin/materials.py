from typing import Any

from django.contrib import admin
from django.http import HttpRequest

from catalog.admin.entries import number_column
from catalog.admin.import_export import ImportExportAdmin
from catalog.models import Material
from catalog.models.materials import PROPERTIES


@admin.register(Material)
class MaterialAdmin(ImportExportAdmin):
    list_display = [
        "name",
        "treatment",
        "quality",
        *map(number_column, ["hardness_hv", "sigma_hlim_mpa", "sigma_flim_mpa"]),
    ]
    list_filter = ["treatment", "quality"]
    search_fields = ["name", "source"]

    def get_fieldsets(self, request: HttpRequest, obj: Any = None) -> Any:
        return [
            (None, {"fields": ["name", "treatment", "quality"]}),
            ("Strength and stiffness", {"fields": list(PROPERTIES)}),
            ("Source", {"fields": ["source", "reason"] if self.may_edit(request, obj) else ["source"]}),
        ]
