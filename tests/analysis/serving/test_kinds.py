"""The product's own job kinds, through real workers."""

import pytest

from analysis.jobs.inputs import example_input
from analysis.jobs.registry import MODULES, get_kind
from tests.support.results import example_run, short_example
from tests.support.service import ROOT

pytestmark = pytest.mark.process


def test_workers_give_each_example_the_result_that_the_command_line_gives(service, db):
    examples = {name: short_example(name) for name in MODULES}
    jobs = {name: service.submit(name, data) for name, data in examples.items()}
    for name, job_id in jobs.items():
        job = service.wait_for_job(job_id)
        assert (job["status"], job["error"]) == ("succeeded", ""), name
        assert job["result"] == example_run(name)[2], name
    assert "Traceback" not in service.output


@pytest.mark.storm
def test_a_worker_on_another_machine_needs_only_the_database_and_the_broker(
    new_service, postgres, redis_server, tmp_path
):
    """It has a data folder of its own, and the profile is gone before it starts."""
    with new_service(DATABASE_URL=postgres.url, BROKER_URL=redis_server.url, WORKERS=0) as service:
        duty, sheet = ROOT / "fixtures/examples/segments.csv", ROOT / "fixtures/jobs/pairing-parts.csv"
        profile = service.upload("/api/v1/profiles/", {"name": "Axis"}, duty).json()["id"]
        design = service.submit("design", {"profile": profile, "ratio": 111, "modules_mm": [1.5]})
        unit = example_input(get_kind("pairing"))
        del unit["discs"], unit["carriers"]
        pairing = service.upload("/api/v1/jobs/", {"kind": "pairing", "input": unit}, sheet).json()["id"]
        assert service.request("DELETE", f"/api/v1/profiles/{profile}/").status_code == 204

        service.add_worker({"RVSELECT_DATA_DIR": str(tmp_path / "elsewhere")})
        assert service.wait_for_job(design)["result"]["best"]
        assert service.wait_for_job(pairing)["status"] == "succeeded"
