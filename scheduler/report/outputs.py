"""All reports of a run."""

from pathlib import Path

from scheduler.planning.results.tables import ResultTables
from scheduler.report.figures import write_pdf, write_png
from scheduler.report.findings import Findings
from scheduler.report.page import write_page
from scheduler.report.timeline import Timeline
from scheduler.report.workbook import write_workbook

WRITERS = {"report.html": write_page, "schedule.xlsx": write_workbook, "gantt.png": write_png, "gantt.pdf": write_pdf}


def write_reports(tables: ResultTables, folder: Path) -> None:
    findings = Findings(Timeline(tables))
    for name, write in WRITERS.items():
        write(findings, folder / name)
