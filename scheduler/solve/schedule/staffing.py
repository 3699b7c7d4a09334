"""The part of the timing kernel that is about people and tools: when they are free for a job and its changeover."""

from scheduler.compiling import inline, inner, kernel
from scheduler.solve.model.problem import NEVER, NOTHING, SETUP, TOOL, WORK, Problem, Record, Records
from scheduler.solve.schedule.profiles import FIRST_NOTE, STRETCHES, Profiles, book, clash, mend_cuts
from scheduler.solve.schedule.sequences import link, unlink
from scheduler.solve.schedule.timing import change_over, changeover, latest_free, run

WORKING, TOOLS, SETTERS = 1 << WORK | 1 << TOOL, 1 << TOOL, 1 << SETUP


@inline
def kinds_of(p: Problem, option: Record) -> int:
    """A bit for each kind of claim that it has."""
    index, kinds = option.claims, 0
    while p.claims[index].during < NOTHING:
        index, kinds = index + 1, kinds | 1 << p.claims[index].during
    return kinds


@inline
def timed_changeover(p: Problem, before: Record, option: Record) -> int:
    """The seconds of the changeover between two options, if it needs people or tools. Else 0."""
    seconds = changeover(p, before, option).time
    return seconds if seconds and kinds_of(p, option) & (TOOLS | SETTERS) else 0


@inner
def run_staffed(p: Problem, r: Profiles, option: Record, ready: int) -> tuple[int, int]:
    """The option's earliest start and end from `ready` on, with its people and tools."""
    while True:
        start, end = run(p, option, ready)
        ready = clash(p, r, option.claims, WORKING, start, end)
        if ready == 0:
            return start, end


@inner
def change_over_staffed(p: Problem, r: Profiles, choice: int, free: int, seconds: int, start: int) -> tuple[int, int]:
    """The start and end of a changeover for a job that is to start at `start`. It ends later if it must.

    It is as early as it can be, which leaves its people free for later ones; but as late, if it ties up a tool.
    """
    option = p.options[choice]
    late = latest_free(p, option, start, seconds) if kinds_of(p, option) & TOOLS else -1
    trying_late = late > max(free, p.now)
    while True:
        begins, changed = change_over(p, option, late if trying_late else free, seconds)
        until = clash(p, r, option.claims, SETTERS, begins, changed)
        until = until or clash(p, r, option.claims, TOOLS, begins, max(changed, start))
        if until == 0:
            return begins, changed
        free, trying_late = free if trying_late else until, False


@inline
def first_changeover(p: Problem, nodes: Records, number: int, choice: int, before: int) -> int:
    """From when on a changeover with people or tools may begin: not in the past, unless it is under way.

    That of a job that stays waits for its old time too, lest it take people whom the old plan has elsewhere.
    """
    operation, first = p.operations[number], p.now
    if choice == operation.old_option and operation.old_changeover < NEVER:
        if operation.old_changeover < p.now and before >= len(p.operations):
            first = operation.old_changeover
        elif nodes[number].stays:
            first = max(p.now, operation.old_changeover)
    return max(nodes[before].end, first)


@inline
def behind_staffed(p: Problem, r: Profiles, choice: int, ready: int, free: int, seconds: int) -> tuple[int, int, int]:
    """The start of the changeover, and the work's start and end. `seconds` is from `timed_changeover`."""
    while True:
        start, end = run_staffed(p, r, p.options[choice], ready)
        if seconds == 0:
            return start, start, end
        free, ready = change_over_staffed(p, r, choice, free, seconds, start)
        if ready <= start:
            return free, start, end


@inner
def book_changeover(p: Problem, r: Profiles, nodes: Records, number: int, sign: int) -> None:
    """Of a node that is linked in. A machine's own node has none."""
    node = nodes[number]
    option = p.options[node.option]
    seconds = timed_changeover(p, p.options[nodes[node.before].option], option) if number < len(p.operations) else 0
    if seconds:
        begins, changed = change_over(p, option, node.changeover_start, seconds)
        book(p, r, option.claims, SETTERS, begins, changed, sign)
        book(p, r, option.claims, TOOLS, node.changeover_start, node.start, sign)


@inline
def book_node(p: Problem, r: Profiles, nodes: Records, number: int, sign: int) -> None:
    node = nodes[number]
    if len(p.changeovers) > 1:
        book_changeover(p, r, nodes, number, sign)
    book(p, r, p.options[node.option].claims, WORKING, node.start, node.end, sign)


@inline
def take_place(p: Problem, r: Profiles, nodes: Records, number: int, choice: int, before: int, moved_to: int) -> None:
    """Link in and book a node that has its times. The changeover of the job behind it is `moved_to` a new start."""
    after, note = nodes[before].after, r.notes[FIRST_NOTE + number]
    note[0], note[1], changing = r.notes[STRETCHES, 0], nodes[after].changeover_start, len(p.changeovers) > 1
    if changing:
        book_changeover(p, r, nodes, after, -1)
    link(p, nodes, number, choice, before)
    if changing:
        nodes[after].changeover_start = moved_to
        book_changeover(p, r, nodes, after, 1)
    book_node(p, r, nodes, number, 1)


@kernel
def leave_place(p: Problem, r: Profiles, nodes: Records, number: int) -> int:
    """Take back the latest `take_place`."""
    after, note, changing = nodes[number].after, r.notes[FIRST_NOTE + number], len(p.changeovers) > 1
    book_node(p, r, nodes, number, -1)
    if changing:
        book_changeover(p, r, nodes, after, -1)
    unlink(nodes, number)
    if changing:
        nodes[after].changeover_start = note[1]
        book_changeover(p, r, nodes, after, 1)
    mend_cuts(r, note[0])
    return 0
