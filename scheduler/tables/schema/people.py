"""The tables of people and tools, and the columns that say the same on other sheets."""

from dataclasses import replace

from scheduler.plant.model import Crew, Need, Tool
from scheduler.tables.schema.common_columns import MACHINE_OR_ALL, PRODUCT, STEP
from scheduler.tables.schema.declaration import Column, Table
from scheduler.tables.schema.resources import MACHINES

_PEOPLE = "team, operator, person, employee, worker, technician, mitarbeiter, bediener, werker"
_TOOLS = "mould, mold, fixture, die, jig, tooling, werkzeug, vorrichtung"
_SKILLS = "skill, qualification, qualifications, qualifikation"
_HEADCOUNTS = (
    "crew size, team size, headcount, number of operators, no of operators, number of people, no of people, "
    "number of workers, no of workers, operators, people, persons, workers, manning, manpower"
)

CREWS = Table(
    "crews",
    "teams, operators, people, staff, employees, workers, personnel, workforce, labour, labor, skills, skills matrix, "
    "skill matrix, qualifications, qualification matrix, training matrix, mitarbeiter, personal, qualifikationsmatrix",
    (
        Column("crew", "name", f"{_PEOPLE}, name", note="A team, or one person.", required=True, attribute="name"),
        Column(
            "size",
            "number",
            f"{_HEADCOUNTS}, count, anzahl",
            note="How many people. Rows with one name add up, so a crew can have a size for each shift. Empty: 1.",
            always_written=True,
            tentative=True,
        ),
        replace(
            MACHINES.column("calendar"), note="Their shifts, from the calendars sheet. Empty: always there.", key=True
        ),
        Column("skills", "names", _SKILLS, note='What they can do, such as "Turning, Milling".'),
        # Also each tick of a skills matrix: a machine or group that needs one of those who can run it, else a skill.
        Column("machines", "names", "machine, can run, can operate, work centers, work centres", attribute=None),
    ),
    purpose="People, as teams or by name. They limit only the work that needs them.",
    row=Crew,
    tentative=True,
)
TOOLS = Table(
    "tools",
    "moulds, molds, fixtures, dies, jigs, tooling, werkzeuge, vorrichtungen",
    (
        Column(
            "tool", "name", f"{_TOOLS}, name", note="A mould, a fixture or a room.", required=True, attribute="name"
        ),
        Column(
            "count",
            "number",
            "quantity, qty, copies, sets, amount, available, anzahl",
            note="How many there are. Empty: 1.",
            always_written=True,
            tentative=True,
        ),
    ),
    purpose="Moulds, fixtures and the like. A job holds its tools from its changeover to its end.",
    row=Tool,
    tentative=True,
)
NEEDS = Table(
    "needs",
    "resource needs, resource requirements, labour requirements, labor requirements, crew requirements, "
    "skill requirements, tool requirements, personalbedarf, werkzeugbedarf",
    (
        Column(
            "need",
            "name",
            f"needs, requires, requirement, crew, skill, tool, {_PEOPLE}, {_TOOLS}, resource",
            note="A crew, a skill or a tool.",
            required=True,
        ),
        replace(
            PRODUCT,
            synonyms=f"{PRODUCT.synonyms}, family, product family",
            note="A product or a family. Empty: all.",
            required=False,
            key=True,
            refers="product",
        ),
        replace(STEP, note="The step's number. Empty: all steps.", required=False, key=True),
        replace(MACHINE_OR_ALL, may_be_none=True),
        Column(
            "amount",
            "positive",
            f"quantity, qty, count, {_HEADCOUNTS}, anzahl",
            note="How many. 0.5 is one person to two machines. Rows add up. Empty: 1.",
            always_written=True,
        ),
        Column("during", "phase", "when, phase", note='"work" or "changeover". Empty: work.', key=True),
    ),
    purpose="The people and tools that an operation needs. A row applies to every operation that fits it.",
    row=Need,
    tentative=True,
)
PEOPLE_TABLES = (CREWS, TOOLS, NEEDS)

# The next two are no tables of their own. Their columns stand on other sheets, and play no part in telling which
# table those hold. They are read as text, since older input may have anything under these headers.
NEED_COLUMNS = Table(
    "need columns",
    "",
    (
        Column(
            "operator",
            "text",
            f"crew, {_PEOPLE}, {_SKILLS}, skills, required skill, skill required, assigned operator, operator required",
        ),
        Column("operators", "text", f"{_HEADCOUNTS}, operators required, operators needed, operator count"),
        Column("tool", "text", f"{_TOOLS}, tools, moulds, molds, fixtures, required tool, tool required"),
    ),
    endings=True,
)
WHO_COLUMN = Table("who column", "", (Column("who", "text", f"crew, {_PEOPLE}, staff, tool, {_TOOLS}"),), endings=True)
ABSENCES = {"absence", "absences", "absent", "leave", "vacation", "vacations", "sick", "ill", "abwesenheiten", "urlaub"}
