"""Follows the recipe for a new kind of entry: one model, and a starter file if it has one."""

import io
import runpy
from types import ModuleType

import pytest
from django.apps import apps
from django.contrib import admin
from django.contrib.contenttypes.models import ContentType
from django.core.management import call_command
from django.db import connection
from django.urls import get_resolver, path

from catalog import selectors, stamp, starter
from catalog.admin import register_kinds
from catalog.columns import NumberColumn, by_name
from catalog.models import Product
from catalog.models.entry import history_of_edits
from catalog.models.fields import number, product_constraints
from tests.catalog.conftest import form_of

ADMIN = "/admin/catalog/coupling/"


def define_coupling():
    ratings = by_name([NumberColumn("torque_nm", "Rated torque", "N·m"), NumberColumn("mass_kg", "Mass", "kg")])

    class Coupling(Product):
        """A shaft coupling."""

        __module__ = "catalog.models"

        NUMBERS = ratings
        CONFIRMABLE = {name: column.label for name, column in ratings.items()}
        COLUMNS = ["maker", "series", "model", *ratings, "source", "unconfirmed", "retired"]
        SECTIONS = {"Ratings": list(ratings)}
        LISTED = list(ratings)

        torque_nm = number(ratings["torque_nm"])
        mass_kg = number(ratings["mass_kg"])
        history = history_of_edits()

        class Meta:
            ordering = ["model"]
            constraints = product_constraints("coupling", ratings.values(), [])

    return Coupling


@pytest.fixture
def coupling(db, settings, tmp_path):
    """Does what `migrate` and a restart would do, inside the test's transaction."""
    kind = define_coupling()
    models = (kind, kind.history.model)
    try:
        schema = connection.schema_editor()
        schema.deferred_sql = []
        for model in models:
            schema.create_model(model)
        (tmp_path / "couplings.csv").write_text("maker,series,model,torque_nm,unconfirmed\nM,K,K-1,40,torque_nm\n")
        settings.FIXTURES_DIR = tmp_path
        stamp.install("default")
        starter.load()
        register_kinds()
        urls = ModuleType("urls")
        others = [route for route in get_resolver().url_patterns if getattr(route, "namespace", "") != "admin"]
        urls.urlpatterns = [path("admin/", admin.site.urls), *runpy.run_path("catalog/urls.py")["urlpatterns"], *others]
        settings.ROOT_URLCONF = urls
        yield kind
    finally:
        if admin.site.is_registered(kind):
            admin.site.unregister(kind)
        for model in models:
            del apps.all_models["catalog"][model._meta.model_name]
        apps.clear_cache()
        ContentType.objects.clear_cache()


def test_a_model_alone_brings_pages_api_admin_history_import_and_export(coupling, browser, editor_api, tmp_path):
    assert "K-1" in browser.get("/couplings/?search=k1").text
    assert "/couplings/" in browser.get("/catalog/").text
    assert browser.get("/couplings/K-1/").context["sections"]["Ratings"][0].unconfirmed

    version = selectors.catalog_version()
    assert editor_api.patch("/api/v1/couplings/k-1/", {"mass_kg": 2}, format="json").status_code == 200
    assert selectors.catalog_version() != version
    assert editor_api.get("/api/v1/couplings/?mass_kg__gte=2").json()["count"] == 1

    page = f"{ADMIN}{coupling.named('K-1').pk}/change/"
    assert browser.post(page, form_of(browser.get(page)) | {"mass_kg": "3"}).status_code == 302
    assert "Mass: 2 kg → <strong>3 kg" in browser.get(f"{ADMIN}history/").text

    table = {"text": "Model\tK-1\tK-2\nRated torque (N·m)\t40\t80", "document": "K, page 1"}
    assert browser.post(f"{ADMIN}import/", form_of(browser.post(f"{ADMIN}import/", table))).status_code == 302
    assert (coupling.named("K-1").unconfirmed, coupling.named("K-2").torque_nm) == ([], 80)
    assert browser.get("/compare/couplings/?pick=K-1&pick=K-2").context["models"] == ["K-1", "K-2"]

    call_command("catalog_export", tmp_path / "out.csv", "--couplings", stdout=io.StringIO())
    assert 'M,K,K-2,80,,"K, page 1",,false' in (tmp_path / "out.csv").read_text("utf-8-sig")
