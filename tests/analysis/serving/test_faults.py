"""Every accepted job ends exactly once, whatever happens to the processes around it."""

import os
import signal
import sqlite3
import sys
import time
from contextlib import closing

import psutil
import pytest

from tests.support.service import alive, wait_for

pytestmark = [pytest.mark.process, pytest.mark.skipif(sys.platform == "win32", reason="sends POSIX signals")]

MINUTE = 60
SHORT_LEASE_S = 6
DUTY = {"segments": [{"duration_s": 1, "speed_rpm": 15, "torque_nm": 300}]}


def assert_succeeds_once(service, job_id, trace, starts=1):
    job = service.wait_for_job(job_id, timeout=MINUTE)
    assert (job["status"], job["result"]) == ("succeeded", {"sum": 25, "squares": [9, 16]}), job
    assert (len(trace.pids("started")), len(trace.pids("ended"))) == (starts, 1)
    assert job["log"].count("Succeeded") == 1


def assert_still_works(service):
    assert service.wait_for_job(service.submit("probe", {}))["status"] == "succeeded"


def test_worker_killed_in_mid_job(service, trace):
    job_id = service.submit("probe", trace.input("wait"))
    os.kill(trace.wait("started")[0], signal.SIGKILL)
    trace.wait("started", 2)
    trace.go()
    assert_succeeds_once(service, job_id, trace, starts=2)
    assert "killed by SIGKILL" in service.job(job_id)["log"]


@pytest.mark.storm
def test_whole_service_killed_and_started_again_with_the_default_timings(new_service, broker_url, new_trace):
    running, queued = new_trace("running"), new_trace("queued")
    with new_service(BROKER_URL=broker_url) as service:
        first, second = service.submit("probe", running.input("wait")), service.submit("probe", queued.input())
        running.wait("started")
        service.server.kill()
        running.go()
        service.start()
        assert_succeeds_once(service, first, running, starts=2)
        assert_succeeds_once(service, second, queued)


@pytest.mark.storm
def test_a_machine_that_never_returns_costs_one_attempt_however_many_reapers_see_it(new_service, broker_url, trace):
    with new_service(BROKER_URL=broker_url, WORKERS=0, JOB_LEASE_S=SHORT_LEASE_S) as service:
        lost = service.add_worker()
        job_id = service.submit("probe", trace.input("wait"))
        trace.wait("started")
        service.add_worker()
        service.add_worker()
        lost.kill()
        trace.go()
        assert_succeeds_once(service, job_id, trace, starts=2)
        assert service.job(job_id)["log"].count("Queued again") == 1


@pytest.mark.storm
def test_redis_down_at_start_and_at_submission(new_service, redis_server, new_trace):
    with_redis_down = new_service(BROKER_URL=redis_server.url)
    redis_server.kill()
    with with_redis_down as service:
        for outage in (1, 2):
            trace = new_trace(outage)
            job_id = service.submit("probe", trace.input())
            assert service.request("POST", "/api/v1/select/", DUTY, signed_in=False).json()["recommended"]
            wait_for(lambda n=outage: service.output.count("waiting for the broker") == n, lambda: service.output)
            assert service.job(job_id)["status"] == "queued"
            redis_server.start()
            assert_succeeds_once(service, job_id, trace)
            wait_for(lambda n=outage: service.output.count("broker is back") == n, lambda: service.output)
            redis_server.kill()
        assert "Traceback" not in service.output


@pytest.mark.storm
def test_redis_that_accepts_connections_and_never_answers(new_service, redis_server, trace):
    with new_service(BROKER_URL=redis_server.url) as service:
        assert_still_works(service)
        redis_server.process.send_signal(signal.SIGSTOP)
        job_id = service.submit("probe", trace.input())
        assert service.request("POST", "/api/v1/select/", DUTY, signed_in=False).json()["recommended"]
        wait_for(lambda: "waiting for the broker" in service.output, lambda: service.output)
        redis_server.process.send_signal(signal.SIGCONT)
        assert_succeeds_once(service, job_id, trace)


@pytest.mark.storm
def test_a_job_ends_while_redis_is_down_and_its_worker_takes_the_next(new_service, redis_server, trace):
    with new_service(BROKER_URL=redis_server.url) as service:
        job_id = service.submit("probe", trace.input("wait"))
        trace.wait("started")
        redis_server.kill()
        trace.go()
        assert_succeeds_once(service, job_id, trace)
        time.sleep(2)  # The worker now acknowledges its message.
        redis_server.start()
        assert_still_works(service)
        assert "Traceback" not in service.output


@pytest.mark.storm
def test_redis_restarted_empty_under_a_long_queue(new_service, redis_server, new_trace):
    running, queued = new_trace("running"), [new_trace(place) for place in range(10)]
    with new_service(BROKER_URL=redis_server.url, JOB_RESEND_S=0.5) as service:
        first = service.submit("probe", running.input("wait"))
        running.wait("started")
        rest = [service.submit("probe", trace.input()) for trace in queued]
        wait_for(lambda: sum(redis_server.queues().values()) >= 10, redis_server.queues)
        redis_server.kill()
        time.sleep(1)  # Each message is now old enough to be sent again.
        redis_server.start()
        wait_for(lambda: list(redis_server.queues().values()) == [10], redis_server.queues)
        time.sleep(2)
        assert list(redis_server.queues().values()) == [10], "messages that only wait their turn were sent again"
        running.go()
        for job_id, trace in zip([first, *rest], [running, *queued], strict=True):
            assert_succeeds_once(service, job_id, trace)


def test_message_delivered_twice(service, trace):
    job_id = service.submit("probe", trace.input("wait"))
    send_again = f"from analysis.jobs import broker as b; b.send(b.RUN, {job_id}, b.queue_name())"
    trace.wait("started")
    service.run("shell", "-c", send_again)
    assert_still_works(service)  # Behind the duplicate in the queue, so that one has been delivered by now.
    trace.go()
    ended = service.wait_for_job(job_id)
    service.run("shell", "-c", send_again)
    assert_still_works(service)
    assert service.job(job_id) == ended
    assert_succeeds_once(service, job_id, trace)


@pytest.mark.parametrize("act", ["hang", "hang-with-gil"])
@pytest.mark.storm
def test_job_that_hangs_is_killed_at_its_deadline(new_service, broker_url, trace, act):
    with new_service(BROKER_URL=broker_url, JOB_DEADLINE_S=4, JOB_LEASE_S=SHORT_LEASE_S) as service:
        job_id = service.submit("probe", trace.input(act))
        hung = psutil.Process(trace.wait("started")[0])
        job = service.wait_for_job(job_id, timeout=MINUTE)
        assert (job["status"], job["error"]) == ("failed", "Stopped at its deadline, after 4 s. Try a smaller job.")
        wait_for(lambda: not alive(hung), "the hung process to be killed", MINUTE)
        assert_still_works(service)
        assert len(trace.pids("started")) == 1


def test_job_that_crashes_its_process_each_time(service, trace):
    job = service.wait_for_job(service.submit("probe", trace.input("crash")), timeout=MINUTE)
    assert job["status"] == "failed"
    assert "after 3 attempts" in job["error"]
    assert "SIGKILL" in job["error"]
    assert_still_works(service)
    assert len(trace.pids("started")) == 3


def test_a_helper_killed_in_mid_chunk_does_not_restart_the_job(service, trace):
    job_id = service.submit("probe", trace.input("wait", act_in_chunks=True))
    (helper,) = set(trace.wait("chunks", 2)) - set(trace.pids("started"))
    os.kill(helper, signal.SIGKILL)
    trace.wait("chunks", 3)
    trace.go()
    assert_succeeds_once(service, job_id, trace)


@pytest.mark.storm
def test_a_live_job_outlasts_its_lease_and_can_be_cancelled_even_if_it_never_reports(new_service, new_trace):
    polite, deaf = new_trace("polite"), new_trace("deaf")
    with new_service(JOB_LEASE_S=SHORT_LEASE_S) as service:
        job_id = service.submit("probe", polite.input("wait"))
        wait_for(lambda: service.job(job_id)["progress"] == 0.25, "progress")
        service.request("POST", f"/api/v1/jobs/{job_id}/cancel/")
        job_id = service.submit("probe", deaf.input("hang"))
        assert deaf.wait("started") == polite.pids("started"), "a job that reports progress stops without a kill"
        time.sleep(SHORT_LEASE_S + 1)
        assert (service.job(job_id)["status"], len(deaf.pids("started"))) == ("running", 1)
        service.request("POST", f"/api/v1/jobs/{job_id}/cancel/")
        assert_still_works(service)
        assert service.job(job_id)["status"] == "cancelled"


@pytest.mark.storm
def test_two_deployments_share_one_redis(new_service, redis_server, trace):
    with (
        new_service("one", BROKER_URL=redis_server.url, WORKERS=0, JOB_RESEND_S=600) as one,
        new_service("other", BROKER_URL=redis_server.url) as other,
    ):
        job_id = one.submit("probe", trace.input())
        wait_for(redis_server.queues, "the message")
        assert_still_works(other)
        one.add_worker()
        assert_succeeds_once(one, job_id, trace)


@pytest.mark.parametrize("shared_service", ["embedded"], indirect=True)
def test_the_embedded_broker_does_not_grow(service):
    for job_id in [service.submit("probe", {}) for _ in range(30)]:
        assert service.wait_for_job(job_id)["status"] == "succeeded"
    with closing(sqlite3.connect(service.data_dir / "broker.sqlite3")) as file:
        wait_for(lambda: file.execute("SELECT count(*) FROM kombu_message").fetchone() == (0,), "the purge")
