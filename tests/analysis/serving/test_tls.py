"""`rediss://`, against a Redis whose certificate is for `localhost` and comes from a private CA."""

import pytest

from tests.support.commands import refusal, rvselect
from tests.support.redis_server import RedisServer

pytestmark = pytest.mark.process

ASK_BROKER = ("shell", "--no-imports", "-c", "from analysis.jobs import broker; print(broker.waiting('queue'))")


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with RedisServer(tmp_path_factory.mktemp("private CA"), certified_name="localhost") as running:
        yield running


@pytest.mark.parametrize(
    ("host", "query", "trusted", "fault"),
    [
        ("localhost", "", False, "certificate verify failed"),
        ("localhost", "?ssl_min_version=", False, "certificate verify failed"),
        ("127.0.0.1", "", True, "IP address mismatch"),
        ("localhost", "?ssl_cert_reqs=CERT_REQUIRED", True, None),
        ("127.0.0.1", "?ssl_cert_reqs=none", False, None),
    ],
    ids=["unknown CA", "with an empty option", "another name", "options keep the CA", "switched off on purpose"],
)
def test_the_certificate_and_its_name_are_verified(site, server, host, query, trusted, fault):
    url, ca_file = f"rediss://{host}:{server.tls_port}/0{query}", str(server.ca_file) * trusted
    done = rvselect(site, *ASK_BROKER, RVSELECT_BROKER_URL=url, RVSELECT_BROKER_CA_FILE=ca_file)
    if fault:
        assert fault in done.stderr
    assert done.stdout == ("" if fault else "0\n"), done.stderr


def test_a_job_runs_over_tls(new_service, server):
    with new_service(BROKER_URL=f"rediss://localhost:{server.tls_port}/0", BROKER_CA_FILE=server.ca_file) as service:
        assert service.wait_for_job(service.submit("probe", {}))["status"] == "succeeded"
        assert "WARNING" not in service.output


def test_a_ca_file_that_would_do_nothing_is_refused(site, server):
    for url, file in ((server.url, str(server.ca_file)), (f"rediss://localhost:{server.tls_port}/0", __file__)):
        done = rvselect(site, "check", RVSELECT_BROKER_URL=url, RVSELECT_BROKER_CA_FILE=file)
        assert "RVSELECT_BROKER_CA_FILE" in refusal(done)
