"""A release beside today's tree: its source from git history, and a job's command timed in either."""

import io
import json
import os
import subprocess
import sys
import tarfile
import tempfile
import time
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

import psutil

from tests.support.service import ROOT

RELEASE = "99deb41"
ONE_THREAD = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}


@dataclass(frozen=True)
class Run:
    seconds: float
    cpu_s: float
    peak_mb: float
    result: dict


@contextmanager
def release_tree(commit=RELEASE):
    """A temporary folder with a release's files. Python run from there imports the release."""
    archive = subprocess.run(["git", "archive", commit], cwd=ROOT, capture_output=True, check=True).stdout
    with tempfile.TemporaryDirectory() as folder, tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extractall(folder, filter="data")
        yield Path(folder)


def timed_command(tree, kind, data):
    """`rvselect KIND` from start to exit, on one thread, with the code in `tree`."""
    with tempfile.TemporaryDirectory() as folder, tempfile.TemporaryFile() as output:
        file = Path(folder, "job.json")
        file.write_text(json.dumps(data))
        env = {key: value for key, value in os.environ.items() if not key.startswith(("RVSELECT_", "DJANGO_"))}
        start, peak, cpu = time.perf_counter(), 0, 0.0
        process = psutil.Popen(
            [sys.executable, "-m", "rvselect", kind, str(file), "--json", "--verbosity=0"],
            env=env | ONE_THREAD | {"RVSELECT_DATA_DIR": folder, "PYTHONPATH": str(tree)},
            cwd=tree,
            stdin=subprocess.DEVNULL,
            stdout=output,
        )
        while process.poll() is None:
            with suppress(psutil.NoSuchProcess):
                peak, cpu = max(peak, process.memory_info().rss), sum(process.cpu_times()[:2])
            time.sleep(0.02)
        seconds = time.perf_counter() - start
        assert process.returncode == 0
        output.seek(0)
        return Run(seconds, cpu, peak / 1e6, json.load(output))
