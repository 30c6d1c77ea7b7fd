"""How much room a saved selection takes, and what it costs the admin to delete a user who has many."""

import json
import tempfile
import tracemalloc

from tests.benchmarks.harness import Figure
from tests.support.commands import shell
from tests.support.service import Service

FEW = 10
MANY = 1145


def run():
    with tempfile.TemporaryDirectory() as folder:
        site = Service(folder, {"RVSELECT_DATABASE_URL": ""})
        site.create_database("served")
        found = json.loads(shell(site, "from tests.benchmarks.bench_saved import measure; measure()"))
    for name, (stored, plain) in found["sizes"].items():
        bound = None if "search" in name else 60
        yield Figure(f"a saved selection of {name}", stored / 1e3, "kB", bound, detail=f"{plain / 1e3:.0f} kB as JSON")
    for step in ("asking", "deleting"):
        few, many = (found[f"{step} {count}"] / 2**20 for count in (FEW, MANY))
        name = f"peak memory of {step}, for a user with {MANY} selections against {FEW}"
        yield Figure(name, many / few, "times", at_most=5, detail=f"{many:.2f} MB against {few:.2f} MB")


def measure():
    """Runs in the site's own process, and prints the figures."""
    from django.contrib.auth.models import User
    from django.db import connection, transaction
    from django.test import Client

    from analysis.models import Selection
    from analysis.saved import profiles
    from analysis.saved.items import Filing
    from analysis.selection.service import example_request

    def saved(user, request):
        return profiles.save_and_select(profiles.new_profile(user), user, Filing("Axis"), request)

    def sizes(selection):
        with connection.cursor() as cursor:
            cursor.execute("SELECT * FROM analysis_selection WHERE id = %s", [selection.pk])
            stored = sum(len(str(value)) for value in cursor.fetchone())
        return stored, len(json.dumps([getattr(selection, name) for name in Selection.HEAVY_FIELDS]))

    admin = User.objects.get(username="admin")
    requests = {name: example_request(name) for name in ("indexing", "rotary-table", "arm-with-motor", "strain-wave")}
    requests["rotary-table, with a search for the motor"] = requests["rotary-table"] | {"motor": {"search": {}}}
    found = {"sizes": {name: sizes(saved(admin, request)) for name, request in requests.items()}}

    client = Client(HTTP_HOST="localhost")
    client.force_login(admin)
    columns = ", ".join(field.column for field in Selection._meta.concrete_fields if not field.primary_key)
    copy = f"INSERT INTO analysis_selection ({columns}) SELECT {columns} FROM analysis_selection WHERE id = %s"
    for number, count in enumerate((FEW, FEW, MANY)):  # The first round only loads the templates.
        user = User.objects.create_user(f"leaver{number}")
        first = saved(user, requests["indexing"])
        with transaction.atomic(), connection.cursor() as cursor:
            cursor.executemany(copy, [[first.pk]] * (count - 1))
        for step, send in (("asking", client.get), ("deleting", client.post)):
            tracemalloc.start()
            assert send(f"/admin/auth/user/{user.pk}/delete/", {"post": "yes"}).status_code < 400
            found[f"{step} {count}"] = tracemalloc.get_traced_memory()[1]
            tracemalloc.stop()
        assert not Selection.objects.filter(owner=user.pk).exists()
    print(json.dumps(found))
