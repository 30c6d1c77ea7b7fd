import json
import subprocess
import sys

import pytest
import yaml
from drf_spectacular.validation import validate_schema

from tests.support.service import ROOT, Service

CHECKS = "not_a_server_error,status_code_conformance,content_type_conformance,response_schema_conformance"


@pytest.fixture
def schema(api):
    return api.get("/api/v1/schema/").json()


@pytest.mark.slow
def test_it_is_valid_openapi_as_json_and_as_yaml(api, schema):
    validate_schema(schema)
    assert yaml.load(api.get("/api/v1/schema/?format=yaml").content, yaml.SafeLoader) == schema


def test_requests_are_closed_and_answers_are_open(schema):
    components = schema["components"]["schemas"]
    assert components["CredentialsRequest"]["additionalProperties"] is False
    assert components["SelectionRequest"]["additionalProperties"] is False
    assert "additionalProperties" not in components["Selection"]


def test_numbers_show_their_unit_and_bounds(schema):
    life = schema["components"]["schemas"]["SelectionRequest"]["properties"]["required_life_h"]
    assert life["x-unit"] == "h"
    assert life["description"].endswith("Unit: h.")
    assert 0 < life["minimum"] < life["maximum"]


def test_every_operation_lists_the_shared_errors(schema):
    for path, operations in schema["paths"].items():
        for method, operation in operations.items():
            with_body = {"411", "413", "415"} if method in ("post", "put", "patch") else set()
            assert {"400", "401", "403", "404", "429"} | with_body <= operation["responses"].keys(), path
    for response in schema["components"]["responses"].values():
        assert response["content"]["application/json"]["schema"] == {"$ref": "#/components/schemas/Problem"}


@pytest.mark.process
@pytest.mark.storm
def test_schemathesis_finds_no_server_error_and_no_answer_outside_the_schema(tmp_path):
    """Signed in, with something behind each id. No worker runs meanwhile, so generated jobs only queue."""
    limits = {"RVSELECT_WORKERS": 0, "RVSELECT_MAX_OPEN_JOBS": 10_000, "NO_PROXY": "127.0.0.1"}
    with Service(tmp_path / "data", limits) as site:
        duty = json.loads((ROOT / "fixtures/examples/indexing.json").read_bytes())
        profile = site.request("POST", "/api/v1/profiles/", {"name": "Indexing", **duty}).json()["id"]
        assert site.request("POST", f"/api/v1/profiles/{profile}/select/").status_code == 201
        worker = site.add_worker({"RVSELECT_WORKERS": "1"})
        site.wait_for_job(site.submit("matching", json.loads((ROOT / "fixtures/jobs/matching.json").read_bytes())))
        worker.stop()

        options = {
            "--header": f"Authorization: Token {site.token}",
            "--checks": CHECKS,
            "--phases": "examples,fuzzing",
            "--max-examples": "10",
            "--seed": "1",
            "--generation-database": "none",
            "--suppress-health-check": "all",
            "--max-redirects": "0",
            # It would revoke the token that this run uses.
            "--exclude-name": "DELETE /api/v1/token/",
        }
        command = [sys.executable, "-m", "schemathesis.cli", "run", f"{site.url}/api/v1/schema/", "--no-shrink"]
        command += [f"{name}={value}" for name, value in options.items()]
        done = subprocess.run(command, cwd=tmp_path, env=site.env, capture_output=True, encoding="utf-8", timeout=900)
        assert done.returncode == 0, done.stdout + done.stderr + site.output
        assert "Traceback" not in site.output
