"""Plans a plant by giving the whole of it to HiGHS: the baseline against which the other methods are measured."""

import math

from scheduler.lagrange.coordinator import Steering
from scheduler.pacing.budget import Budget
from scheduler.plant.refusal import Refusal
from scheduler.runtime.supervisor import Supervisor
from scheduler.solve.milp.facts import facts_of
from scheduler.solve.milp.model import WHOLE_MODEL
from scheduler.solve.milp.solving import WholeModel
from scheduler.solve.model.problem import Timetable, best_of
from scheduler.solve.model.resolution import cost_quantum, round_up
from scheduler.solve.schedule.empty_floor import EmptyFloor
from scheduler.solve.strategy.search import first_incumbent
from scheduler.solve.strategy.session import Session, Solution

SECONDS_PER_CONSTRAINT = 8e-5  # to build the model
TO_BUILD, TO_CONCLUDE = 0.5, 0.15  # of the time at most, and of the building's time
OVERRUN = 0.5  # seconds; HiGHS does not look at its clock often
REACHES = (1, 3, 9)  # how far the calendars are spelled out, each time that the best solution runs off their end
TOLERANCE = 1e-6  # HiGHS's, as a share of the cost
SLICES_FOR_A_CONFLICT = 100  # to find a schedule that breaks the rules little, once some must be broken
PROOF = "HiGHS has shown that no schedule keeps all the hard rules together."


def plan_whole(session: Session) -> Solution:
    compiled, p = session.compiled, session.compiled.problem
    attempt = _Attempt(session)
    if compiled.oversized or EmptyFloor.of(p).hopeless(p).any():
        attempt.bound = math.inf
    else:
        attempt.run()
    impossible = math.isinf(attempt.bound)
    found = None if impossible else attempt.best
    timetable = found or _stand_in(session, impossible)
    cost, bound = math.inf if timetable.excess else timetable.cost, p.sunk_cost if impossible else attempt.bound
    if attempt.finished and abs(cost - bound) <= 3 * TOLERANCE * max(1.0, bound):
        bound, session.stopped_by = cost, "gap"
    session.sample(Steering(attempt.nodes), bound, cost if found else math.inf)
    if impossible and (timetable.excess or compiled.oversized):
        bound, session.stopped_by = math.inf, "gap"
    return session.conclude(timetable, bound, PROOF, decomposition=WHOLE_MODEL.decomposition, stand_in=not found)


class _Attempt:
    """HiGHS's own work: it is told of no schedule and no cost that anything else has found."""

    def __init__(self, session: Session) -> None:
        self._session, self._supervisor, p = session, Supervisor(session), session.compiled.problem
        self._quantum = cost_quantum(p)
        self.best: Timetable | None = None
        self.bound, self.nodes, self.finished = p.sunk_cost, 0, False

    def run(self) -> None:
        session, options = self._session, self._session.options
        for reach in REACHES:
            facts = facts_of(session.compiled, reach)
            if objection := self._too_big(facts.size):
                if reach == 1:
                    raise Refusal(objection)
                return
            kept = min(OVERRUN, 0.1 * self._supervisor.left()) + TO_CONCLUDE * SECONDS_PER_CONSTRAINT * facts.size
            limits = {"mip_max_nodes": min(options.iterations, 2**31 - 1)} if options.iterations else {}
            session.sample(Steering(self.nodes), self.bound, math.inf)
            try:
                model = WholeModel(facts, self._supervisor.left, random_seed=options.seed % 2**31, **limits)
            except TimeoutError:
                return
            if not self._solve(model, kept):
                return

    def _solve(self, model: WholeModel, kept: float) -> bool:
        """True if it should be solved again with longer calendars."""
        solver, left = model.solver, self._supervisor.left

        def beat() -> None:
            bound = self._proven(solver.bound if solver.bound < math.inf else -math.inf)
            self._session.sample(Steering(solver.nodes), bound, solver.cost)

        answer = self._supervisor.supervise(lambda: solver.solve(lambda: left() - kept), beat)
        self.bound, self.nodes, self.finished = self._proven(answer.bound), solver.nodes, answer.finished
        if answer.point is None:
            return False
        timetable = model.timetable(answer.point)
        self.best = best_of(self.best or timetable, timetable)
        return answer.finished and model.runs_off_the_calendar(answer.point)

    def _proven(self, bound: float) -> float:
        if math.isfinite(bound):
            safe = bound - TOLERANCE * max(1.0, abs(bound))
            bound = round_up(safe, self._quantum, self._session.compiled.problem.sunk_cost)
        return max(self.bound, bound)

    def _too_big(self, size: int) -> str | None:
        seconds = SECONDS_PER_CONSTRAINT * size
        # Even a limit too short for anything should leave a small plant its model.
        if seconds <= 0.2 or self._session.watch.stop.is_set() or seconds <= TO_BUILD * self._supervisor.left():
            return None
        needed = math.ceil(1.2 * (seconds / TO_BUILD + self._session.seconds() + self._session.watch.reserve)) + 1
        return (
            f"The whole MILP of this plant has about {size:,} constraints, too many to build within the time limit. "
            f"Plan with the default method, which suits a plant of this size, or give --time-limit {needed} or more."
        )


def _stand_in(session: Session, impossible: bool) -> Timetable:
    """HiGHS has no schedule. A rule of thumb gives one, and where none can be valid, a search the least bad one."""
    p = session.compiled.problem
    if not impossible:
        return first_incumbent(p, session.budget).best
    session.approach = session.approach._replace(method=None)
    slices = min(SLICES_FOR_A_CONFLICT, session.options.iterations or SLICES_FOR_A_CONFLICT)
    deadline = session.seconds() + Supervisor(session).left()
    return session.polished(p, session.search(Budget(session.seconds, deadline, slices), shown=False).incumbent.best)
