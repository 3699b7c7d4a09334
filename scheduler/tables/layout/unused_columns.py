"""What to say about a column that holds something and is not read."""

from difflib import get_close_matches
from itertools import pairwise

from scheduler.tables.layout.blocks import Block
from scheduler.tables.parsing.headers import OWN, Field, claims, spellings, split_header, squashed, words
from scheduler.tables.problems import Findings
from scheduler.tables.schema import FLAT, ORDERS, ROUTINGS

PRIORITY = {"priority", "prio", "prioritat", "rank", "urgency"}
MASS = {"kg", "g", "t", "lb", "lbs", "net", "gross"}
VERSION = {"version", "revision", "rev", "variant", "counter", "routing", "route"}

# Words in a header that show that its column bears on the plan, with the cure where no column could take it.
_ORDER_WORDS = {
    "due deadline release qty quantity": "",
    "cancelled canceled closed deleted": 'To take an order out, write "cancelled" in a column "status".',
    "family": "Families belong in the products table.",
}
_STEP_WORDS = {
    "time duration wait hold scrap rework setup changeover machine speed": "",
    "yield": 'Give the chance that the whole order fails as "scrap_rate".',
    "batchsize lotsize loadsize cavities": (
        "The duration counts once for an order, however large. If it is for so many pieces at a time, "
        'rename it "duration_per_unit", and this column "cycle_quantity".'
    ),
    "efficiency": "It belongs in the machines table.",
    "teardown cleanup": "Add it to the duration.",
    "cooling curing drying queue transport": 'If the next step must wait for it, rename it "min_wait".',
    "overlap predecessor predecessors successor": "Steps run one after the other, in rising number.",
}
_NEED_WORDS = {
    "operator operators crew tool tools mould mold fixture": (
        "If it names people or tools that the work needs, list them in a needs table."
    )
}
TELLING = {
    "orders": _ORDER_WORDS,
    "routings": _STEP_WORDS | _NEED_WORDS,
    "flat": _STEP_WORDS | _NEED_WORDS | _ORDER_WORDS,
    "machines": {
        "capacity count quantity qty machines units parallel": "A row is one machine: list each, with one group.",
        "efficiency speed oee performance": 'A factor that work is divided by, such as 85%, belongs in "efficiency".',
        "active inactive available enabled status": "Delete a machine that is out of use, or give it downtime.",
        "hours hrs": "Give its shifts in the calendars table.",
    },
    "crews": {
        "from until start end hours": "Give shifts in the calendars table, and absences in downtime.",
        "active inactive available status": "Delete somebody who has left, or give them downtime.",
    },
    "tools": {"product item part article machine": "What takes a tool belongs in the needs table."},
    "needs": {"order job": "A need belongs to a product, a step or a machine.", "time duration hours": ""},
    "calendars": {"break breaks": "Write the time before and after a break as two shifts.", "valid effective": ""},
    "changeovers": {"time machine": ""},
    "downtime": {"time machine": "", "repeat repeats recurring frequency": "List each date in a row of its own."},
    "overtime": {"time machine": "", "repeat repeats recurring frequency": "Give weekly hours in the calendars table."},
    "pins": {"end finish": "A pin gives only the start. Work that has happened belongs in progress.", "time date": ""},
    "progress": {"time date": ""},
}


def meant_column(block: Block, text: str, cutoff: float) -> str | None:
    """The missing column of which a header may be a misspelling."""
    known = spellings(block.table, without=block.fields)
    close = get_close_matches(split_header(text).stem, known, n=1, cutoff=cutoff)
    return known[close[0]] if close else None


def doubt_header(block: Block, position: int, text: str, findings: Findings) -> None:
    place, table, parts = block.grid.place(block.header_row, position), block.table, set(words(text))
    mapping = f"under [input.columns.{table.name}] in the config"
    if text.endswith(OWN) or ("weight" in parts and (parts & MASS or split_header(text).remark)):
        return
    terms = parts | {first + second for first, second in pairwise(words(text))}
    cures = [cure for telling, cure in TELLING.get(table.name, {}).items() if terms & set(telling.split())]
    if table is ROUTINGS and parts & VERSION and (product := _with_two_routings(block, position)):
        findings.error(
            place,
            f'"{text}" shows more than one routing for "{product}", and their steps would be mixed. '
            f'Keep one of them, or set "{text}" = "ignore" {mapping}.',
        )
    elif rivals := [block.fields[name] for name in claims(table, text) if name in block.fields]:
        rival, name = rivals[0].header, rivals[0].column.name
        if squashed(rival) == squashed(text):
            findings.error(place, f'there are two columns "{text}". Delete or rename one.')
        elif "name" not in parts and not _describes_step(block, rivals[0], position):
            findings.warn(place, f'"{rival}" was read as {name}, and "{text}" was not. To swap them, say so {mapping}.')
    elif parts & PRIORITY and table in (ORDERS, FLAT):
        if "weight" not in block.fields and not block.holds_numbers(position):
            cure = 'Add a column "weight" with a number that is larger for urgent orders, such as 5 against 1.'
            findings.warn(place, f'"{text}" does not steer the plan. {cure}')
        elif "weight" not in block.fields:
            findings.warn(
                place,
                f'"{text}" does not steer the plan, since 1 may be the highest or the lowest. If a larger number is '
                f'more urgent, rename it "weight" or set "{text}" = "weight" {mapping}.',
            )
    elif any(cures):
        findings.warn(place, f'column "{text}" is not used. {max(cures)}')
    elif meant := meant_column(block, text, 0.8):
        findings.warn(place, f'column "{text}" is not used. Did you mean "{meant}"?')
    elif cures or split_header(text).unit:
        findings.warn(place, f'column "{text}" is not used. If it should be, rename it or map it {mapping}.')


def _describes_step(block: Block, taken: Field, position: int) -> bool:
    """Beside the steps' numbers, a column "Operation" of words only says what is done."""
    return taken.column.kind == "step" and block.holds_numbers(taken.position) and not block.holds_numbers(position)


def _with_two_routings(block: Block, position: int) -> str | None:
    """A product in which one step number comes in two versions."""
    if "step" not in block.fields:
        return None
    versions: dict[tuple[str, str], str] = {}
    for line in block.lines:
        product, step = (line.text(block.fields[name].position) for name in ("product", "step"))
        if versions.setdefault((product, step), line.text(position)) != line.text(position):
            return product
    return None
