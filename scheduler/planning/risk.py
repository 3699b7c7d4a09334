"""Plans a plant whose steps can fail."""

from scheduler.planning.dispatch import dispatch_list
from scheduler.planning.result import Plan
from scheduler.planning.session import Session
from scheduler.planning.verdict import checked
from scheduler.solve.tidying import tidy


def plan_for_failures(session: Session) -> Plan:
    plant, compiled = session.plant, session.compiled
    blind = session.search(session.budget.part(1.0), shown=False)
    findings = checked(plant, compiled, tidy(compiled.problem, blind.best, session.options.polish), 0.0)
    return session.conclude(**findings, dispatch=dispatch_list(findings["schedule"]))
