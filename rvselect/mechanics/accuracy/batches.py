"""Splits large runs into chunks of plain data, which a mapper may hand to any number of workers."""

import math
from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import Any

Chunk = dict[str, Any]
"""A piece of work, or its result, as the JSON that goes between workers. `StudyChunk` and `PairingChunk` are work."""
Mapper = Callable[[Sequence[Chunk], float, float, str], list[Chunk]]
"""Takes chunks, the run's progress before and after them, and the stage's name. Returns their results in order."""

EFFORT_PER_CHUNK = 200_000
# The last chunks of a run are this much smaller than the first.
TAPER = 12


def effort(solves: int, pins: int) -> int:
    """Returns the cost of this many solves, in solves of a reducer with 40 pins.

    >>> effort(1000, 40), effort(1000, 200)
    (1000, 2000)
    """
    return math.ceil(solves * (120 + pins) / 160)


def spans(count: int, effort_each: int) -> list[tuple[int, int]]:
    """Splits `count` items into chunks, and returns the first item of each and the one after its last.

    The split depends on the work alone, not on the workers. The chunks shrink, so that no worker waits long at the end.

    >>> spans(10, 1000), spans(20, 10_000)
    ([(0, 10)], [(0, 5), (5, 9), (9, 12), (12, 14), (14, 16), (16, 18), (18, 20)])
    """
    largest = EFFORT_PER_CHUNK / effort_each
    smallest = largest / TAPER
    edges = [0]
    while edges[-1] < count:
        left = count - edges[-1]
        size = math.ceil(min(max(left / 4, smallest), largest))
        is_last = left < 1.5 * size
        edges.append(count if is_last else edges[-1] + size)
    return list(pairwise(edges))


def in_process(run_chunk: Callable[[Chunk], Chunk]) -> Mapper:
    """Returns a mapper that runs the chunks one after another in this process, and reports no progress."""
    return lambda chunks, start, end, message: [run_chunk(chunk) for chunk in chunks]
