"""How large a run may be. A motion's size is its samples × moving joints."""

from dataclasses import dataclass

from rvselect.errors import TooLargeError
from rvselect.mechanics.notation import figure

AT_ONCE = 1_000_000
"""In a request, where it takes about a second. Each round of `add_reducer_masses` counts again."""
LEAST_IN_A_ROUND = 800
"""A round over fewer samples than this takes about as long, so it counts as this many."""
FOR_HEADROOM = 100_000
"""Its searches work the motion out some twenty times, though for one axis only."""
IN_A_JOB = 40_000_000
MOST_LISTED = 2000
"""Candidates in an answer, over all axes."""
WHOLE_RANGE_JOINTS = {AT_ONCE: 48, FOR_HEADROOM: 16, IN_A_JOB: 128}
"""By the largest motion: the most moving joints over whose whole range a robot is sized. The cost is their square."""
JOB_ADVICE = "Submit it as a job of the kind 'robot', which takes the same parts."


@dataclass(frozen=True)
class SampleBudget:
    """Refuses work that is too large for a request, a search for headroom, or a job."""

    most: int
    joints: int
    rounds: int = 1

    def check(self, samples: int, field: str) -> None:
        """Raises `TooLargeError` for a motion of too many samples."""
        rounds = 1 if self.most == IN_A_JOB else self.rounds
        counted = max(samples, LEAST_IN_A_ROUND) if self.most == AT_ONCE else samples
        if counted * self.joints * rounds <= self.most:
            return
        size = f"This motion has {figure(samples)} samples"
        if counted > samples:
            size += f" (which count as {counted})"
        size += f" × {self.joints} joints"
        if rounds > 1:
            size += f" × {rounds} rounds for the reducers' masses"
        if self.most == AT_ONCE and samples * self.joints <= IN_A_JOB:
            message = f"{size}, and at most {figure(AT_ONCE)} are answered at once. {JOB_ADVICE}"
            raise TooLargeError(message, field, job_kind="robot")
        if self.most == FOR_HEADROOM:
            taken = f"a search for headroom takes at most {figure(self.most)}"
        else:
            taken = f"even a job of the kind 'robot' takes at most {figure(IN_A_JOB)}"
        raise TooLargeError(f"{size}, and {taken}. Shorten it.", field)

    @property
    def _most_joints(self) -> int:
        """Half as many in a request that adds the reducers' masses, which sizes the robot about four times."""
        most = WHOLE_RANGE_JOINTS.get(self.most, 0)
        return most // 2 if self.rounds > 1 and self.most == AT_ONCE else most

    @property
    def takes_whole_range(self) -> bool:
        return self.joints <= self._most_joints

    def check_whole_range(self) -> None:
        """Raises `TooLargeError` for a robot of too many joints to be sized over its whole range."""
        if self.takes_whole_range:
            return
        size = f"This robot has {self.joints} moving joints, and the whole range of at most {self._most_joints}"
        if self.most == FOR_HEADROOM:
            raise TooLargeError(f"{size} is searched for its headroom or limits.", "robot.envelope")
        raise TooLargeError(f"{size} is searched at once. {JOB_ADVICE}", "robot.envelope", job_kind="robot")


def check_listing(limits: list[int]) -> None:
    """Raises `TooLargeError` if the axes together would list too many candidates."""
    if sum(limits) > MOST_LISTED:
        raise TooLargeError(
            f"At most {MOST_LISTED} candidates are listed for all {len(limits)} axes together.", "limit"
        )
