import pytest
from django.db import connection, transaction

from catalog import selectors
from catalog.models import Material, Ratio, Reducer
from rvselect.errors import InputError

pytestmark = pytest.mark.django_db

WRITES = {
    "save": lambda: Reducer.objects.first().save(),
    "update": lambda: Reducer.objects.update(retired=True),
    "bulk_create": lambda: Reducer.objects.bulk_create([Reducer(maker="M", series="S", model="X", family="rv")]),
    "bulk_update": lambda: Reducer.objects.bulk_update(Reducer.objects.all()[:2], ["mass_kg"]),
    "delete": lambda: Reducer.objects.first().delete(),
    "add a ratio": lambda: Reducer.objects.first().ratios.create(value=999),
    "update ratios": lambda: Ratio.objects.update(input_inertia_kgm2=1),
    "delete ratios": lambda: Ratio.objects.all().delete(),
    "update materials": lambda: Material.objects.update(yield_strength_mpa=500),
    "delete a material": lambda: Material.objects.first().delete(),
    "sql": lambda: connection.cursor().execute("UPDATE catalog_reducer SET mass_kg = 1"),
}


@pytest.mark.parametrize("write", WRITES)
def test_every_write_changes_the_version(write):
    before = selectors.catalog_version()
    assert selectors.catalog_version() == before
    WRITES[write]()
    assert selectors.catalog_version() != before


def test_a_version_that_was_rolled_back_never_returns():
    before = selectors.catalog_version()
    with transaction.atomic():
        Reducer.objects.update(mass_kg=1)
        abandoned = selectors.catalog_version()
        transaction.set_rollback(True)
    assert selectors.catalog_version() == before
    Reducer.objects.update(mass_kg=2)
    assert selectors.catalog_version() not in (before, abandoned)


def test_query_counts(django_assert_num_queries):
    with django_assert_num_queries(1):
        selectors.catalog_version()
    with django_assert_num_queries(2):
        rows = selectors.reducer_rows()
    assert rows == [reducer.as_row() for reducer in Reducer.objects.all()]


def test_a_material_is_found_in_any_case_or_the_nearest_is_named():
    assert selectors.material("CASE-carburised mq")["name"] == "case-carburised MQ"
    with pytest.raises(InputError, match="nearest is 'case-carburised MQ'"):
        selectors.material("case-carburized MQ")
    Material.objects.all().delete()
    with pytest.raises(InputError, match="holds no materials"):
        selectors.material("steel")


def test_the_default_material_survives_being_renamed(db):
    default = Material.named(selectors.DEFAULT_MATERIAL)
    default.name = "18CrNiMo7-6"
    default.save()
    assert selectors.default_material_name() == "18CrNiMo7-6"
    assert selectors.material(selectors.DEFAULT_MATERIAL) == default.as_row()
    default.delete()
    assert selectors.default_material_name() is None
    with pytest.raises(InputError):
        selectors.material(selectors.DEFAULT_MATERIAL)
