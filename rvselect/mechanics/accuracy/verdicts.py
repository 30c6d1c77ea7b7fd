"""These names have moved to `quality`."""

from rvselect.mechanics.accuracy.quality import COARSE_PER_TURN, fine_turn, judge, turn_of

__all__ = ["COARSE_PER_TURN", "fine_turn", "judge", "turn_of"]
