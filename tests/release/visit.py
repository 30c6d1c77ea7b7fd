"""Starts on a release's site as any command would, and prints all that it then holds and shows, as JSON."""

import json
import re
from html import unescape


def rows():
    from django.apps import apps

    from rvselect.backup.tables import columns_of, tables_of

    return {
        name: [
            {column: getattr(row, field.attname) for column, field in columns_of(model).items()}
            for row in model._base_manager.all()
        ]
        for name, model in tables_of(apps).items()
    }


def pages(client, admin):
    """Each stored thing's pages, with every plot, part and file that they link to: its status and its first bytes."""
    from django.test import Client

    from analysis.models import AxisSet, Job, Profile, Project, Selection

    paths = ["/", "/profiles/", "/selections/", "/jobs/", "/axes/", "/projects/"]
    paths += ["/catalog/", "/catalog/X-1/", "/catalog/CSG-20-50-2UH/"]
    paths += [f"/?profile={pk}" for pk in Profile.objects.values_list("pk", flat=True)]
    paths += [f"/selections/{pk}/" for pk in Selection.objects.values_list("pk", flat=True)]
    paths += [f"/jobs/{pk}/" for pk in Job.objects.values_list("pk", flat=True)]
    paths += [f"/projects/{pk}/" for pk in Project.objects.values_list("pk", flat=True)]
    paths += [f"/shared/{key}/" for key in Project.objects.exclude(link_key="").values_list("link_key", flat=True)]
    for pk in AxisSet.objects.values_list("pk", flat=True):
        paths += [f"/axes/{pk}/", f"/axes/{pk}/1/"]
    for selection in Selection.objects.all():
        models = [f"model={candidate['model']}" for candidate in selection.answer["candidates"]]
        paths += [f"/selections/{selection.pk}/candidate/?{models[1]}"]
        paths += [f"/selections/{selection.pk}/compare/?{'&'.join(models[:2])}"]
    for model in (Profile, Selection, Job):
        paths += [f"/admin/analysis/{model._meta.model_name}/{model.objects.last().pk}/change/"]
    seen = {}
    for path in paths:
        visitor = {"admin": admin, "shared": Client(HTTP_HOST="localhost")}.get(path.split("/")[1], client)
        answer = visitor.get(path, follow=True)
        content = answer.getvalue()
        seen[path] = [answer.status_code, content[:200].decode("latin-1")]
        if "html" in answer.headers.get("Content-Type", ""):
            links = re.findall(r'"(/[^"?]*/(?:report\.\w+|[\w-]+\.dxf|plots/(?:0|[a-z]+)\.svg))"', content.decode())
            paths += [
                link for link in dict.fromkeys(map(unescape, links)) if link not in paths and "/admin/" not in path
            ]
    return seen


def visit(api_paths, with_pages):
    from django.contrib.auth.models import User
    from django.test import Client

    from rvselect.database import prepare_database

    prepare_database()
    found = {"rows": rows()}
    client = Client(HTTP_HOST="localhost", HTTP_AUTHORIZATION="Token " + "0" * 40)
    found["answers"] = {path: client.get(f"/api/v1/{path}").json() for path in api_paths}
    logged = [path for path, answer in found["answers"].items() if "profiles" in path and answer["file_name"]]
    found["files"] = [client.get(f"/api/v1/{path}file/").getvalue().decode() for path in logged]
    sets = [path for path, answer in found["answers"].items() if "axis-sets" in path and answer["urdf_name"]]
    found["urdfs"] = [client.get(f"/api/v1/{path}urdf/").getvalue().decode() for path in sets]
    if with_pages:
        client, admin = Client(HTTP_HOST="localhost"), Client(HTTP_HOST="localhost")
        client.force_login(User.objects.get(username="engineer"))
        admin.force_login(User.objects.get(username="admin"))
        found["pages"] = pages(client, admin)
    profiles = [path for path in api_paths if path.startswith("profiles/")]
    found["selected_again"] = {path: client.post(f"/api/v1/{path}select/").json() for path in profiles}
    return found


def report(api_paths, with_pages):
    print(json.dumps(visit(api_paths, with_pages), default=str))
