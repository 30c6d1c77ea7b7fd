"""Runs a job, or chunks of one, in a worker."""

import logging
import math
import threading
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import ClassVar

from django.conf import settings
from django.db import Error as DatabaseError
from django.db import InterfaceError, OperationalError, transaction
from django.db.models import QuerySet
from django.db.models.functions import Now

from analysis.jobs import broker, states
from analysis.jobs.inputs import as_stored
from analysis.jobs.kind import Data
from analysis.jobs.registry import get_kind
from analysis.models import Chunk, Job
from rvselect import disk
from rvselect.database import reconnect_after
from rvselect.errors import InputError

BEAT_S = 0.4
POLL_S = 0.02
FULL_DISK_PAUSE_S = 1
logger = logging.getLogger("rvselect.jobs")


class Withdrawn(BaseException):
    """The job was cancelled, deleted, failed or given to another worker. No `except Exception` may swallow this."""


class Attempt:
    """One worker's part in one attempt at a job. For the job's own worker, this is the kind's `Context`."""

    def __init__(self, job: Job, worker: str, *, leads: bool) -> None:
        self.job = job
        self.worker = worker
        self.leads = leads
        self.withdrawn_at: float | None = None
        self._fraction = 0.0
        self._message = ""
        self._mapping: tuple[float, float, int] | None = None
        self._chunk: QuerySet[Chunk] | None = None
        self._last_beat = time.monotonic()
        self._beating = threading.Lock()

    def progress(self, fraction: float, message: str = "") -> None:
        """Notes the share that is done, and raises `Withdrawn` if the job is no longer wanted."""
        if math.isfinite(fraction):
            self._fraction = min(max(float(fraction), self._fraction), 1.0)
        self._message = message or self._message
        self._check()

    def map(self, chunks: Sequence[Data], start: float, end: float, message: str = "") -> list[Data]:
        """Shares chunks out among the workers, and returns their results in order."""
        self.progress(start, message)
        with transaction.atomic():
            if not self._row().select_for_update().exists():
                raise Withdrawn
            rows = [Chunk(job=self.job, job_attempt=self.job.attempt, input=chunk) for chunk in chunks]
            Chunk.objects.bulk_create(rows, batch_size=100)
        self._mapping = (start, end, len(rows)) if rows else None
        self.run_free_chunks()
        while self._chunks().filter(done=False).exists():
            time.sleep(POLL_S)
            self.run_free_chunks()
        self._mapping = None
        results = [result for result in self._chunks().values_list("result", flat=True) if result is not None]
        if len(results) != len(rows):
            raise Withdrawn
        self._chunks().delete()
        self.progress(end, message)
        return results

    def run_free_chunks(self) -> None:
        """Runs chunks until none is free. A helper also leaves when another job waits for a worker.

        Each worker that joins in invites one more, so the queue holds one message for a job, not one for each chunk.
        """
        run_chunk = get_kind(self.job.kind).run_chunk
        assert run_chunk is not None
        invited = False
        while chunk := self._claim_chunk():
            self._chunk = row = self._chunks().filter(pk=chunk.pk, attempt=chunk.attempt + 1, worker=self.worker)
            if not invited and self.free_chunks().exists():
                broker.send_soon(broker.HELP, self.job.pk)
                invited = True
            result = run_chunk(self.job.resolved, chunk.input)
            self._chunk = None
            row.update(result=as_stored(result), done=True, lease=None)
            if not self.leads and Job.objects.filter(status=Job.Status.QUEUED).exists():
                return

    def beat(self) -> None:
        """Renews the leases, stores the progress and learns if the job is still wanted. Any thread may call it."""
        if time.monotonic() - self._last_beat < BEAT_S or self.withdrawn_at or not self._beating.acquire(False):
            return
        try:
            if not self._renew():
                self.withdrawn_at = time.monotonic()
                states.fail_overdue()
        except (InterfaceError, OperationalError) as error:
            reconnect_after(error)  # The database may be back before the lease runs out.
        finally:
            self._last_beat = time.monotonic()
            self._beating.release()

    def _renew(self) -> bool:
        """Renews the leases and stores the progress. Returns whether the job is still this worker's."""
        lease = states.from_now(settings.JOB_LEASE_S)
        if (chunk := self._chunk) is not None:
            chunk.filter(lease__isnull=False).update(lease=lease)
        if not self.leads:
            return self._row().exists()
        if mapping := self._mapping:
            start, end, count = mapping
            done = self._chunks().filter(done=True).count()
            self._fraction = max(self._fraction, start + (end - start) * done / count)
        in_time = self._row().filter(deadline__gt=Now())
        return bool(in_time.update(lease=lease, progress=self._fraction, message=states.storable(self._message, 200)))

    def _check(self) -> None:
        self.beat()
        if self.withdrawn_at:
            raise Withdrawn

    def _claim_chunk(self) -> Chunk | None:
        self._check()
        while chunk := self.free_chunks().first():
            unchanged = self.free_chunks().filter(pk=chunk.pk, attempt=chunk.attempt)
            if unchanged.update(
                attempt=chunk.attempt + 1, worker=self.worker, lease=states.from_now(settings.JOB_LEASE_S)
            ):
                return chunk
        return None

    def _row(self) -> QuerySet[Job]:
        return states.running(self.job.pk, self.job.attempt)

    def _chunks(self) -> QuerySet[Chunk]:
        return Chunk.objects.filter(job=self.job, job_attempt=self.job.attempt)

    def free_chunks(self) -> QuerySet[Chunk]:
        return self._chunks().filter(done=False, lease=None)


class Runner:
    """A worker's side of the job rules. It does one piece of `work` at a time."""

    of_process: ClassVar["Runner"]

    def __init__(self, name: str) -> None:
        self.name = name
        self.work: Attempt | None = None
        # Held for good by a worker that is stopping, so that it starts nothing after handing its work back.
        self.claiming = threading.Lock()

    def run(self, job_id: int) -> None:
        """Claims a queued job, runs it and stores its result."""
        with self.claiming:
            job = states.claim(job_id, self.name)
        if job is None:
            return
        logger.info("Job %d (%s) started.", job.pk, job.kind)
        start = time.monotonic()
        with self._working(job, leads=True) as work:
            result = get_kind(job.kind).run(as_stored(job.resolved), work)
            if states.succeed(job.pk, job.attempt, as_stored(result)):
                logger.info("Job %d (%s) succeeded in %.1f s.", job.pk, job.kind, time.monotonic() - start)
        Chunk.objects.filter(job=job, job_attempt__lte=job.attempt).delete()

    def help_with(self, job_id: int) -> None:
        """Runs free chunks of a job that another worker leads."""
        if job := Job.objects.filter(pk=job_id, status=Job.Status.RUNNING).first():
            with self._working(job, leads=False) as work:
                if work.free_chunks().exists():
                    work.run_free_chunks()

    def beat(self) -> bool:
        """Renews the leases of the work in hand. Returns False if it will not stop, and the process must end."""
        if work := self.work:
            work.beat()
            if work.withdrawn_at and time.monotonic() - work.withdrawn_at > settings.JOB_LEASE_S / 4:
                logger.warning("Job %d did not stop when told to, so its worker is being replaced.", work.job.pk)
                return False
        return True

    def stop(self) -> None:
        """Hands the work back, and starts no more."""
        self.claiming.acquire(timeout=1)
        with suppress(DatabaseError):
            states.hand_back(self.name)

    def _wait_for_room(self) -> None:
        """Hands the work back at no cost of an attempt, and takes none while its result could not be stored."""
        handed_back = False
        while not handed_back or not disk.free_mb():
            try:
                states.hand_back(self.name, "The disk was full.")
                handed_back = True
            except OperationalError as error:
                if not disk.is_full(error):
                    raise
            time.sleep(FULL_DISK_PAUSE_S)

    @contextmanager
    def _working(self, job: Job, *, leads: bool) -> Iterator[Attempt]:
        """Holds an attempt as the work in hand, and turns what it raises into the job's failure."""
        self.work = Attempt(job, self.name, leads=leads)
        try:
            yield self.work
        except Withdrawn:
            pass
        except (InterfaceError, OperationalError) as error:
            if not disk.is_full(error):
                raise  # Not the job's fault: its lease runs out, and it starts again.
            self.work = None
            logger.warning("Job %d must wait. %s", job.pk, disk.describe_shortage(error))
            self._wait_for_room()
        except InputError as error:
            states.fail(job.pk, job.attempt, str(error))
        except MemoryError:
            states.fail(job.pk, job.attempt, "The worker ran out of memory. Try a smaller job.")
        except Exception as error:
            logger.exception("Job %d (%s) raised an error.", job.pk, job.kind)
            states.fail(job.pk, job.attempt, f"The calculation stopped on an error ({type(error).__name__}: {error}).")
        finally:
            self.work = None
