"""What to say for a queue that no exact method covers."""

from typing import Any

from symqueue.numeric.solvers import solves
from symqueue.symbolic.errors import NoMethodError, shown
from symqueue.symbolic.ggs import GIGs
from symqueue.symbolic.ggs.measures import DecayRate, DelayProbability
from symqueue.symbolic.ggs.routes import Route
from symqueue.symbolic.ggs.waiting_time import WaitingTime
from symqueue.symbolic.law_measures import Lst, Moment, Pdf, Sf


def _refuse(subject: Any, *arguments: Any) -> Any:
    queue = subject if isinstance(subject, GIGs) else subject._model
    if queue._route is not Route.NONE:
        return NotImplemented
    for law in (queue.interarrival, queue.service):
        law._phases()  # one with too many phases says so itself
    raise NoMethodError(
        f"there is no exact method for {shown(queue, 160)}, only for M/G/1, M/D/s, GI/M/s and PH/PH/s; "
        "use approximate_wait() or simulate"
    )


for _node in (Moment, Sf, Pdf, Lst):
    solves(_node, WaitingTime)(_refuse)
for _measure in (DelayProbability, DecayRate):
    solves(_measure, GIGs)(_refuse)
