"""Runs a reader in a process of its own, for a library that a damaged file can crash or make take any memory or time.

The file is the process's standard input, and its answer is a temporary file that is mapped into memory. So the
calling process never holds a copy of either.
"""

import os
import shutil
import signal
import subprocess
import sys
import tempfile
from collections.abc import Callable
from importlib import import_module
from typing import IO, TypeVar, cast

from rvselect.errors import InputError
from rvselect.tables.formats.cache import read_entry, write_entry
from rvselect.tables.formats.limits import out_of_memory, too_much_unpacked
from rvselect.tables.formats.protocol import Options
from rvselect.tables.formats.unpacking import damage_reported
from rvselect.tables.mapping import NO_MAPPING

T = TypeVar("T")
_LONGEST_S = 120
_FRUGAL = {"OPENBLAS_NUM_THREADS": "1", "ARROW_DEFAULT_MEMORY_POOL": "system"}
_LAST_WORDS_WITHOUT_MEMORY = (b"MemoryError", b"bad_alloc", b"emory allocation", b"failed to map segment")


def read_in_sandbox(
    kind: str, library: str, reader: Callable[[IO[bytes], Options], T], file: IO[bytes], options: Options
) -> T:
    """Returns what `reader` returns, or raises its InputError. It gets the limits of `options`, and no mapping.

    `kind` is what a message calls the file. `library` is imported before the limits on memory and time begin.
    """
    arguments = [kind, library, reader.__module__, reader.__name__, str(options.max_bytes), str(options.max_rows)]
    command = [sys.executable, "-P", "-c", f"from {__name__} import serve; serve()", *arguments]
    settings = os.environ | _FRUGAL | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path))}
    with damage_reported(kind), tempfile.TemporaryFile() as copy, tempfile.TemporaryFile() as output:
        file.seek(0)
        shutil.copyfileobj(file, copy, 1 << 20)
        copy.seek(0)
        done = subprocess.run(
            command, stdin=copy, stdout=output, stderr=subprocess.PIPE, env=settings, timeout=_LONGEST_S, check=False
        )
        _check_exit(done, options.max_bytes)
        answer = read_entry(output)
    if isinstance(answer, InputError):
        raise answer
    return cast(T, answer)


def _check_exit(done: subprocess.CompletedProcess[bytes], max_bytes: int) -> None:
    """Raises the error that fits the way in which the process failed, if it did."""
    if sys.platform == "linux":
        if done.returncode == -signal.SIGPROF:
            raise too_much_unpacked(max_bytes)
        if done.returncode == -signal.SIGKILL:  # how the kernel makes room
            raise out_of_memory()
    if done.returncode == 0:
        return
    if any(words in done.stderr for words in _LAST_WORDS_WITHOUT_MEMORY):
        raise out_of_memory()
    if b"ImportError" in done.stderr or b"ModuleNotFoundError" in done.stderr:
        raise ImportError(done.stderr.decode(errors="replace"))
    done.check_returncode()


def serve() -> None:
    """Runs the reader that the command line names. This is the sandboxed process's main function."""
    kind, library, module, name, max_bytes, max_rows = sys.argv[1:]
    options = Options(NO_MAPPING, int(max_bytes), int(max_rows))
    reader = getattr(import_module(module), name)
    import_module(library)
    output = sys.stdout.buffer
    sys.stdout = sys.stderr  # a library may print
    _confine(options.max_bytes)
    try:
        with damage_reported(kind):
            write_entry(reader(sys.stdin.buffer, options), output)
    except InputError as error:
        output.seek(0)
        write_entry(error, output)
    output.flush()
    os._exit(0)


def _confine(max_bytes: int) -> None:
    """Limits this process to a few times the memory and the processor time that the largest honest file takes."""
    if sys.platform == "linux":
        import resource

        import psutil

        most = psutil.Process().memory_info().data + 5 * max_bytes + 100_000_000
        for limit, size in ((resource.RLIMIT_DATA, most), (resource.RLIMIT_CORE, 0)):
            soft, hard = resource.getrlimit(limit)
            resource.setrlimit(limit, (size if soft == resource.RLIM_INFINITY else min(size, soft), hard))
        signal.setitimer(signal.ITIMER_PROF, 3 + max_bytes / 10e6)
