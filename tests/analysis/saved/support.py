"""Users who work through the API and the pages, on a few units so that each step is quick."""

import io
import json
import re
from html import unescape

from django.contrib.auth.models import User
from django.core.files.uploadedfile import SimpleUploadedFile
from django.test import Client
from openpyxl import load_workbook
from rest_framework.test import APIClient

from analysis.jobs.runner import Runner
from analysis.models import Project
from analysis.projects.document import project_document

API = "/api/v1/"
# Rated at 245, 412, 1000 and 1600 N·m.
UNITS = {"filters": {"models": ["RV-25N", "RV-42N", "RV-100N", "RV-160N"]}}
LOG_UNITS = {"time_unit": "s", "speed_unit": "rpm", "torque_unit": "Nm"}


def duty(torque_nm):
    """At the rated speed, so a unit lasts its 6000 h if its rated torque is at least this."""
    return {"segments": [{"duration_s": 1, "speed_rpm": 15, "torque_nm": torque_nm}], **UNITS}


def log(torque_nm, name="log.csv"):
    """Twenty seconds at 15 rpm. The second half has twice the torque."""
    rows = [f"{second},15,{torque_nm * (1 + second // 10)}" for second in range(20)]
    return SimpleUploadedFile(name, "\n".join(["time [s],speed [rpm],torque [Nm]", *rows]).encode())


def multipart(request, **files):
    return {"data": {"request": json.dumps(request), **files}, "format": "multipart"}


def text_of(response):
    return " ".join(unescape(re.sub(r"<[^>]*>", " ", response.text)).split())


def cells_of(response):
    book = load_workbook(io.BytesIO(response.content))
    return " | ".join(str(cell) for sheet in book for row in sheet.values for cell in row if cell is not None)


def codes(answer):
    return [finding["code"] for finding in answer["findings"]]


def reported(project):
    """The rows of a project's report: name, result and verdict."""
    overview = project_document(Project.objects.get(pk=project)).section("overview")
    return [tuple(row) for block in overview.blocks for row in getattr(block, "rows", ())]


class Person:
    def __init__(self, name):
        self.name = name
        self.user = User.objects.create_user(name)
        self.api = APIClient()
        self.api.force_authenticate(self.user)
        self.browser = Client()
        self.browser.force_login(self.user)

    def ask(self, method, path, data=None, **options):
        return getattr(self.api, method)(API + path, data, **options)

    def do(self, method, path, data=None, **options):
        answer = self.ask(method, path, data, **options)
        assert answer.status_code < 300, answer.content
        return answer.json() if answer.content else None

    def project(self, name="Cell", **details):
        return self.do("post", "projects/", {"name": name, **details})["id"]

    def share(self, project, colleague, can_edit=True):
        self.do("post", f"projects/{project}/shares/", {"username": colleague.name, "can_edit": can_edit})

    def unshare(self, project, colleague):
        self.do("delete", f"projects/{project}/shares/{colleague.name}/")

    def profile(self, torque_nm=100, project=None, name="Table"):
        return self.do("post", "profiles/", {"name": name, "project": project, **duty(torque_nm)})["id"]

    def logged_profile(self, torque_nm=100, **fields):
        return self.do("post", "profiles/", **multipart({"name": "Log", **UNITS, **fields}, file=log(torque_nm)))["id"]

    def select(self, profile, torque_nm=None):
        if torque_nm:
            self.do("patch", f"profiles/{profile}/", duty(torque_nm))
        return self.do("post", f"profiles/{profile}/select/")["id"]

    def axes(self, torque_nm=100, project=None, name="Arm"):
        request = {"name": name, "project": project, **UNITS}
        return self.do("post", "axis-sets/", **multipart(request, file=log(torque_nm)))["id"]

    def job(self, project=None, name="Sum"):
        return finish(self.do("post", "jobs/", {"kind": "probe", "input": {}, "project": project, "name": name})["id"])


def finish(job):
    Runner("worker").run(job)
    return job
