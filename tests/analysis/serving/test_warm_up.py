from django.core.signals import request_finished, request_started
from django.db import close_old_connections, connection
from django.test.utils import CaptureQueriesContext

from analysis.serving.warm_up import warm_up
from rvselect.wsgi import application


def test_it_is_answered_as_a_visitor_would_be_and_stores_nothing(db):
    statuses = []

    def watched(environ, start_response):
        return application(environ, lambda status, headers: statuses.append(status))

    # As Django's test client does: the test's transaction must outlive each request.
    for signal in (request_started, request_finished):
        signal.disconnect(close_old_connections)
    try:
        with CaptureQueriesContext(connection) as queries:
            warm_up(watched)
    finally:
        for signal in (request_started, request_finished):
            signal.connect(close_old_connections)
    assert statuses == ["200 OK"] * 2
    assert {query["sql"].split()[0] for query in queries} == {"SELECT"}
