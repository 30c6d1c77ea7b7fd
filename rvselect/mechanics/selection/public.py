"""The public functions that return words. This is the one module here that joins the formulas to their wording.

The wording reads this package's records, so it is imported only when called.
"""

from dataclasses import replace

from rvselect.mechanics.selection.answer import Answer
from rvselect.mechanics.selection.assessment import assess
from rvselect.mechanics.selection.mechanism import Mechanism, MechanismLoads, simulate
from rvselect.mechanics.selection.ratings import Catalog
from rvselect.mechanics.selection.request import Request


def select(request: Request, catalog: Catalog) -> Answer:
    """Rates every reducer of a catalog under a request, and recommends one.

    Those that pass come first, by `rank_by`; then the incomplete ones; then the failures, nearest miss first.

    >>> from rvselect.mechanics.selection import Cycle
    >>> row = {"model": "A", "family": "rv", "rated_torque_nm": 490, "rated_speed_rpm": 15, "rated_life_h": 6000}
    >>> answer = select(Request(Cycle.from_segments([1], [15], [490])), Catalog.from_rows([row]))
    >>> round(answer.candidates[0].life_h), answer.candidates[0].verdict, answer.recommended
    (6000, 'incomplete', None)
    """
    from rvselect.wording.selection.answer import write_answer

    return write_answer(assess(request, catalog))


def mechanism_loads(mechanism: Mechanism) -> MechanismLoads:
    """Returns a mechanism's cycle, figures and warnings. Its weight, `figures.external_load`, is not in the cycle."""
    from rvselect.wording.selection.findings import notices

    loads = simulate(mechanism)
    return replace(loads, warnings=tuple(notice.message for notice in notices(loads.findings)))
