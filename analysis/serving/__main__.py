"""A supervised child: `python -m analysis.serving web HOST PORT`, or `… worker NAME`."""

import os
import signal
import sys
import threading
import time

from analysis.serving import PULSE_S


def start_pulse() -> threading.Event:
    """Starts the pulse on standard output, and returns an event that is set once the supervisor no longer listens."""
    pipe = os.dup(1)
    os.dup2(2, 1)
    stop = threading.Event()

    def pulse() -> None:
        try:
            while True:
                os.write(pipe, b".")
                time.sleep(PULSE_S)
        except OSError:
            stop.set()

    threading.Thread(target=pulse, daemon=True).start()
    return stop


def main(role: str, *arguments: str) -> None:
    """Runs this process in the role that the supervisor gave it."""
    # Ctrl-C reaches every process on the terminal, and is the supervisor's to act on.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    stop = start_pulse()

    import django

    django.setup()
    if role == "web":
        from analysis.serving.web import serve

        serve(arguments[0], int(arguments[1]), stop)
    else:
        from analysis.serving.worker import work

        work(arguments[0], stop)


if __name__ == "__main__":
    main(*sys.argv[1:])
