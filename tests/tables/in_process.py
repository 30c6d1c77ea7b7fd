"""A fixture that saves the start of a process for each sound MATLAB, Parquet or xls file."""

import tempfile

import pytest

from rvselect.tables.formats import sandbox
from rvselect.tables.formats.cache import read_entry, write_entry
from rvselect.tables.formats.unpacking import damage_reported


@pytest.fixture
def readers_in_process(request, monkeypatch):
    """Runs the sandboxed readers in this process, except in tests marked `process`."""

    def read_here(kind, library, reader, file, options):
        with damage_reported(kind), tempfile.TemporaryFile() as answer:
            write_entry(reader(file, options), answer)
            answer.flush()
            return read_entry(answer)

    if not request.node.get_closest_marker("process"):
        monkeypatch.setattr(sandbox, "read_in_sandbox", read_here)
