"""Behind a proxy that shows the site under a sub-path, every link keeps the prefix. The site is the last release's."""

import json
import zipfile
from pathlib import Path

import pytest

from tests.support.commands import shell
from tests.support.service import ROOT, Service

CRAWL = r"""
import json, re
from html import unescape
from django.contrib.auth.models import User
from django.test import Client
from django.urls import set_script_prefix
from rvselect.database import prepare_database

prepare_database()
set_script_prefix("/rv/")  # As a real server does. The test client leaves it out.
client = Client(HTTP_HOST="localhost")
client.force_login(User.objects.get(username="engineer"))
links, waiting, visited = {}, ["/rv/", "/rv/axes/1/", "/rv/selections/1/", "/rv/static/rvselect/site.css"], {}
while waiting:
    address = waiting.pop(0)
    shape = re.sub(r"\d+|=[^&]*|(?<=catalog/)[A-Z][^/]*|(?<=motors/)[^/]+", "", address)
    if shape in visited or re.search(r"\.(pdf|xlsx|svg|dxf|yaml|csv)\b|/api/", address):
        continue
    answer = client.get(address.removeprefix("/rv"))
    visited[shape] = answer.status_code
    page = answer.getvalue().decode() if "html" in answer.headers.get("Content-Type", "") else ""
    found = re.findall(r' (?:href|src|action|formaction|hx-get|hx-post|data-[\w-]+)="(/[^"]*)"', page)
    for link in map(unescape, [*found, *filter(None, [answer.headers.get("Location")])]):
        links.setdefault(link, address)
        waiting += [link] if link.startswith("/rv/") else []
print(json.dumps({"visited": visited, "strays": {link: page for link, page in links.items() if link[:4] != "/rv/"}}))
"""


@pytest.mark.process
def test_every_link_keeps_the_prefix(tmp_path):
    site = Service(tmp_path, {"RVSELECT_URL_PREFIX": "/rv/", "RVSELECT_DATABASE_URL": ""})
    with zipfile.ZipFile(Path(__file__).with_name("d53051d") / "site.zip") as archive:
        archive.extractall(site.data_dir)

    crawled = json.loads(shell(site, CRAWL))

    assert crawled["strays"] == {}
    assert {"/rv/robot/", "/rv/catalog/", "/rv/projects//", "/rv/jobs//", "/rv/account/"} <= crawled["visited"].keys()
    assert crawled["visited"]["/rv/static/rvselect/site.css"] == 200
    assert {shape: status for shape, status in crawled["visited"].items() if status not in (200, 302, 405)} == {}


def test_no_script_names_a_path_from_the_root():
    scripts = [path for app in ("analysis", "catalog", "rvselect") for path in (ROOT / app).glob("static/*/*.js")]

    assert len(scripts) > 3
    assert [path.name for path in scripts if any(f"{quote}/api/" in path.read_text() for quote in "\"'`")] == []
