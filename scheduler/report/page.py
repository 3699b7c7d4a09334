"""report.html: one file with its styles, scripts and data inside."""

from functools import cache
from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined, Template

from scheduler.planning.explain.reasons import PART_WORDS, say_span
from scheduler.report import words
from scheduler.report.changes import ChangeFindings
from scheduler.report.findings import STOP_WORDS, Findings
from scheduler.report.page_data import page_data
from scheduler.report.palette import PART_COLOURS
from scheduler.report.search_chart import search_chart

WEB = Path(__file__).parent / "web"
STYLES = ("page.css",)
SCRIPTS = (
    "dom.js",
    "time.js",
    "model.js",
    "resources.js",
    "gantt-paint.js",
    "gantt.js",
    "path.js",
    "orders.js",
    "load.js",
    "main.js",
)
LATE_SHOWN, NEXT_SHOWN, ROWS_SHOWN = 5, 3, 8
MOST_UNSCROLLED = 16  # machines


def write_page(findings: Findings, path: Path) -> None:
    plan = findings.plan
    losses = plan.odds.losses if plan.odds else ()
    page = template().render(
        findings=findings,
        plan=plan,
        clock=findings.clock,
        words=words,
        say_span=say_span,
        part_words=PART_WORDS,
        part_colours=PART_COLOURS,
        stop_words=STOP_WORDS,
        rows_shown=ROWS_SHOWN,
        worst=_worst_orders(findings),
        upcoming=_upcoming(findings),
        next_shown=NEXT_SHOWN,
        most_unscrolled=MOST_UNSCROLLED,
        losses=sorted(losses, key=lambda loss: -loss.scrapped - loss.reworked)[:ROWS_SHOWN],
        changes=ChangeFindings(plan, plan.revision) if plan.revision else None,
        search=search_chart(plan.convergence),
        data=page_data(findings),
        styles=_joined(STYLES),
        scripts=_joined(SCRIPTS),
    )
    path.write_text(page, encoding="utf-8")


@cache
def template() -> Template:
    pages = Environment(
        loader=FileSystemLoader(WEB), autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    pages.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "ensure_ascii": False}
    for name in pages.list_templates(["html"]):
        pages.get_template(name)  # Compiled now, so that preloading pays for the sections too.
    return pages.get_template("page.html")


def _joined(names: tuple[str, ...]) -> str:
    return "\n".join((WEB / name).read_text(encoding="utf-8") for name in names)


def _worst_orders(findings: Findings) -> list[dict[str, Any]]:
    plan, reasons = findings.plan, findings.timeline.tables.reasons
    place = {name: index for index, name in enumerate(plan.plant.active_orders)}
    return [
        {"order": plan.plant.active_orders[name], "index": place[name], "reason": reasons[name]}
        for name in findings.troubled_orders[:LATE_SHOWN]
    ]


def _upcoming(findings: Findings) -> list[dict[str, Any]]:
    """Each machine's next few jobs, the running one included."""
    place = {name: index for index, name in enumerate(findings.plan.plant.active_orders)}
    machines = []
    for lane in findings.timeline.machines:
        bars = [bar for bar in lane.bars if bar.operation.status != "done"]
        jobs = [(bar, place[bar.operation.order]) for bar in bars[:NEXT_SHOWN]]
        machines.append({"name": lane.label, "jobs": jobs, "more": len(bars) - len(jobs)})
    return machines
