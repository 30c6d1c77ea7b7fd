"""The package, installed into an empty venv outside the checkout, has all that it needs."""

import json
import os
import re
import subprocess
import sys
from contextlib import suppress

import pytest

from tests.support.service import PATIENCE_S, ROOT, STARTER_UNITS, Service, wait_for

pytestmark = [
    pytest.mark.process,
    pytest.mark.skipif(
        not os.environ.get("RVSELECT_TEST_INSTALL"),
        reason="installing takes minutes; .ci/run does it, and so does RVSELECT_TEST_INSTALL=true make test-live",
    ),
]


def wheel(folder):
    subprocess.run([sys.executable, "-m", "build", "--wheel", "--outdir", folder, ROOT], check=True)
    return next(folder.glob("*.whl"))


def git_url(folder):
    return f"git+{ROOT.as_uri()}"


@pytest.mark.parametrize("source", [wheel, git_url])
def test_select_and_serve_work_once_installed(source, tmp_path):
    site = Service(tmp_path / "data", {"RVSELECT_DATABASE_URL": "", "RVSELECT_WARM_UP": "", "PYTHONPATH": ""})
    outside = {"cwd": tmp_path, "env": site.env}
    scripts = tmp_path / "venv" / ("Scripts" if os.name == "nt" else "bin")
    subprocess.run([sys.executable, "-m", "venv", tmp_path / "venv"], check=True)
    install = ["install", "--quiet", "--no-compile", "--constraint", ROOT / "requirements.txt", source(tmp_path)]
    subprocess.run([scripts / "pip", *install], check=True, **outside)

    def rvselect(*arguments):
        return subprocess.check_output([scripts / "rvselect", *arguments], **outside)

    (tmp_path / "duty.json").write_bytes(rvselect("select", "--example", "indexing"))
    recommended = json.loads(rvselect("select", "duty.json", "--json"))["recommended"]
    assert recommended.encode() in rvselect("select", "duty.json")

    def answers():
        assert server.poll() is None
        with suppress(ConnectionError):
            return site.request("GET", "/healthz", signed_in=False).status_code == 200

    server = subprocess.Popen([scripts / "rvselect", "serve", "--port", str(site.port)], **outside)
    try:
        wait_for(answers, "the installed server")
        assert_complete(site, json.loads((tmp_path / "duty.json").read_bytes()), recommended)
    finally:
        server.terminate()
        server.wait(PATIENCE_S)


def assert_complete(site, duty, recommended):
    """Touches each kind of file that is not Python: fixtures, templates, static files, the PDF's template and fonts."""
    assert site.request("GET", "/api/v1/reducers/").json()["count"] == STARTER_UNITS
    for path in ("/", "/catalog/", "/sign-in/", "/admin/login/", "/api/v1/docs/"):
        page = site.request("GET", path)
        assert page.status_code == 200, path
        assets = set(re.findall(r'"(/static/[^"]+)"', page.text))
        assert {site.request("GET", asset).status_code for asset in assets} == {200}, path
    assert site.request("GET", "/api/v1/schema/").status_code == 200

    profile = site.request("POST", "/api/v1/profiles/", {"name": "Indexing", **duty}).json()
    selection = site.request("POST", f"/api/v1/profiles/{profile['id']}/select/").json()
    assert selection["recommended"] == recommended
    assert site.request("GET", f"/api/v1/selections/{selection['id']}/report.pdf").content.startswith(b"%PDF")
    job = site.submit("matching", json.loads((ROOT / "fixtures/jobs/matching.json").read_bytes()))
    assert site.wait_for_job(job)["status"] == "succeeded"
