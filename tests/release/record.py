"""Records a release: a site made with it, and its surface. Run it with that release's own Python:

RELEASE/.venv/bin/python tests/release/record.py tests/release/COMMIT postgres://localhost/EMPTY_DATABASE

site.zip        the data folder, on SQLite
backup.zip      the site's backup
postgres.sql.gz the same site on PostgreSQL
answers.json.gz what the API answered for each stored thing
schema.json.gz  the OpenAPI schema
surface.json    see surface.py
"""

import gzip
import io
import json
import os
import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path

LOG = Path(__file__).parents[1] / "tables/files/clean.csv"
OWN_RATINGS = {"rated_torque_nm": 100, "rated_speed_rpm": 15, "rated_life_h": 6000, "source": "Made up for a test"}
KINDS = ("profiles", "selections", "axis-sets", "jobs")
SMALL_JOBS = {
    "matching": {"ratio_tolerance": 0.002},
    "strength": {},
    "design": {"ratio_tolerance": 0.002, "modules_mm": [1.25]},
    "error": {},
    "tolerance": {"samples": 50},
    "pairing": {},
}


def make_site():
    from django.conf import settings
    from django.contrib.auth.models import Group, User
    from rest_framework.authtoken.models import Token
    from rest_framework.test import APIClient

    admin = User.objects.create_superuser("admin", password="release-admin")
    engineer = User.objects.create_user("engineer", password="release-engineer")
    engineer.groups.add(Group.objects.get(name="Catalog editors"))
    Token.objects.create(user=engineer, key="0" * 40)
    client = APIClient(HTTP_HOST="localhost")

    def call(method, path, data=None, user=engineer, form="json"):
        client.force_authenticate(user)
        answer = getattr(client, method)(f"/api/v1/{path}", data, format=form)
        assert answer.status_code < 300, answer.content
        return answer.json() if answer.content else None

    def fixture(name):
        return json.loads((settings.FIXTURES_DIR / f"{name}.json").read_bytes())

    requests = {name: fixture(f"examples/{name}") for name in ("indexing", "rotary-table", "arm-with-motor")}
    requests["strain-wave 谐波"] = fixture("examples/strain-wave")
    requests["nothing fits"] = {"segments": [{"duration_s": 1, "speed_rpm": 20, "torque_nm": 90000}]}
    profiles = [call("post", "profiles/", {"name": name, **request, "limit": 4}) for name, request in requests.items()]
    with LOG.open("rb") as file:
        upload = {"file": file, "request": json.dumps({"name": "log", "limit": 4})}
        profiles.append(call("post", "profiles/", upload, form="multipart"))
    for profile in profiles:
        call("post", f"profiles/{profile['id']}/select/")
    call("delete", f"profiles/{profiles[4]['id']}/")

    inputs = [(kind, fixture(f"jobs/{kind}") | changes) for kind, changes in SMALL_JOBS.items()]
    inputs.append(("design", {"profile": profiles[0]["id"], "ratio": 111, **SMALL_JOBS["design"]}))
    for kind, data in inputs:
        finish(call("post", "jobs/", {"kind": kind, "input": data})["id"])
    call("post", f"jobs/{call('post', 'jobs/', {'kind': 'strength', 'input': inputs[1][1]})['id']}/cancel/")

    shared = make_projects(call, profiles, fixture)

    call("patch", "reducers/RV-50C/", {"mass_kg": 14.7}, admin)
    call("patch", "reducers/CSG-20-50-2UH/", {"mass_kg": 1.01, "outer_diameter_mm": None}, admin)
    call("delete", "reducers/CSG-14-50-2UH/", user=admin)
    call("post", "reducers/", {"maker": "Own", "series": "X", "model": "X-1", "family": "rv"} | OWN_RATINGS, admin)

    paths = [f"{kind}/{row['id']}/" for kind in ("projects", *KINDS) for row in _rows(call, kind)]
    answers = {path: call("get", path) for path in dict.fromkeys([*paths, *shared])}
    return answers, call("get", "schema/?format=json")


def make_projects(call, profiles, fixture):
    """Two projects with shares, a link, superseded selections, saved robots and logs, and a robot's job.

    Returns the API paths of the first project's sharing and of all that it holds.
    """
    from django.conf import settings
    from django.contrib.auth.models import User

    editor = User.objects.create_user("editor", password="release-editor", first_name="Jörg")
    User.objects.create_user("reader", password="release-reader")
    project = call("post", "projects/", {"name": "Palletiser", "customer": "Müller 機械", "notes": "Second quote"})[
        "id"
    ]
    call("post", f"projects/{project}/shares/", {"username": "editor", "can_edit": True})
    call("post", f"projects/{project}/shares/", {"username": "reader"})
    call("post", f"projects/{project}/link/")
    theirs = call("post", "projects/", {"name": "Welding cell"}, editor)["id"]
    call("post", f"projects/{theirs}/shares/", {"username": "engineer"}, editor)

    def duty(torque_nm):
        return {"segments": [{"duration_s": 1, "speed_rpm": 20, "torque_nm": torque_nm}], "limit": 4}

    def select_at(name, torques_nm):
        profile = call("post", "profiles/", {"name": name, "project": project, **duty(torques_nm[0])})["id"]
        for torque_nm, user in zip(torques_nm, ({}, {"user": editor}, {}), strict=True):
            call("patch", f"profiles/{profile}/", duty(torque_nm), **user)
            call("post", f"profiles/{profile}/select/", **user)
        return profile

    call("patch", f"profiles/{profiles[0]['id']}/", {"project": project})
    select_at("wrist", (100, 300, 900))
    call("delete", f"profiles/{select_at('elbow', (110, 310, 910))}/")

    def send(path, request, user=None, **files):
        parts = {part: io.BytesIO(file.read_bytes()) for part, file in files.items()}
        for part, file in files.items():
            parts[part].name = file.name
        sender = {"user": user} if user else {}
        return call("post", path, {"request": json.dumps(request), **parts}, form="multipart", **sender)

    urdf = settings.FIXTURES_DIR / "robots/six-axis.urdf"
    cycle = fixture("robots/pick-and-place") | {"limit": 3}
    send("axis-sets/", {"name": "arm", "project": project, **cycle}, urdf=urdf)
    send("axis-sets/", {"name": "arm, generic cycle", "limit": 3}, urdf=urdf)
    log = settings.FIXTURES_DIR / "examples/six-axis-log.csv"
    units = {"time_unit": "s", "speed_unit": "rad/s", "torque_unit": "Nm"}
    send("axis-sets/", {"name": "logged", "project": project, "limit": 3, "trace": units}, editor, file=log)
    job = send("jobs/", {"kind": "robot", "name": "long arm", "project": project, "input": cycle}, urdf=urdf)
    finish(job["id"])

    held = [f"{kind}/{row['id']}/" for kind in KINDS for row in call("get", f"{kind}/?project={project}")["results"]]
    return [f"projects/{project}/shares/", *held]


class Quiet:
    """What a job runs in, with no worker."""

    def __init__(self, kind, resolved):
        self.kind = kind
        self.resolved = resolved

    def progress(self, fraction, message=""):
        pass

    def map(self, chunks, start, end, message=""):
        return [self.kind.run_chunk(self.resolved, chunk) for chunk in chunks]


def finish(pk):
    """Runs a queued job here, and stores its result as a worker would."""
    from analysis.jobs.registry import get_kind
    from analysis.models import Job
    from rvselect import __version__

    job = Job.objects.get(pk=pk)
    kind = get_kind(job.kind)
    result = kind.run(job.resolved, Quiet(kind, job.resolved))
    times = {"started": job.created, "finished": job.created}
    Job.objects.filter(pk=pk).update(status="succeeded", progress=1, result=result, version=__version__, **times)


def _rows(call, kind):
    return call("get", f"{kind}/")["results"]


def record(out, postgres_url, data):
    import django

    django.setup()
    from django.db import connection
    from surface import surface

    from rvselect.database import prepare_database

    prepare_database()
    for name, content in zip(("answers", "schema"), make_site(), strict=True):
        (out / f"{name}.json.gz").write_bytes(gzip.compress(json.dumps(content).encode(), mtime=0))
    parts = (
        f'"{name}": {{\n' + ",\n".join(f"  {json.dumps(k)}: {json.dumps(v)}" for k, v in part.items()) + "\n}"
        if isinstance(part, dict)
        else f'"{name}": {json.dumps(part, indent=2)}'
        for name, part in surface().items()
    )
    (out / "surface.json").write_text("{\n" + ",\n".join(parts) + "\n}\n")

    command, backup = [sys.executable, "-P", "-m", "rvselect"], out / "backup.zip"
    backup.unlink(missing_ok=True)
    subprocess.run([*command, "backup", backup], check=True)
    connection.cursor().execute("VACUUM")
    connection.close()
    with zipfile.ZipFile(out / "site.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        for path in (data / "rvselect.sqlite3", *sorted((data / "uploads").rglob("*"))):
            archive.write(path, path.relative_to(data))
    subprocess.run([*command, "restore", backup], check=True, env=os.environ | {"RVSELECT_DATABASE_URL": postgres_url})
    dump = subprocess.check_output(["pg_dump", "--inserts", "--no-owner", "--no-privileges", postgres_url], text=True)
    statements = "\n".join(line for line in dump.split("\n") if not line.startswith(("\\restrict", "\\unrestrict")))
    (out / "postgres.sql.gz").write_bytes(gzip.compress(statements.encode(), mtime=0))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        os.environ |= {"DJANGO_SETTINGS_MODULE": "rvselect.settings", "RVSELECT_DATA_DIR": folder}
        record(Path(sys.argv[1]), sys.argv[2], Path(folder))
