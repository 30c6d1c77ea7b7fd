"""The processes behind `rvselect serve` and `rvselect worker`.

A supervisor starts each child afresh, with no fork, and listens to its pulse: a byte on a pipe, twice a second.
A child that falls silent is killed. A child whose pipe breaks stops, so closing the pipe asks it to, and a supervisor
that is killed leaves nobody behind. None of this needs a POSIX signal, though one makes a stop quicker.
"""

PULSE_S = 0.5
# A worker's exit code when it ends by its own choice, and wants replacing.
REPLACE_ME = 75
