"""What each order could do if it had the plant to itself."""

from scheduler.compiling import kernel
from scheduler.solve.problem import NEVER, Floats, Ints, Problem
from scheduler.solve.rules import run


@kernel
def fill_heads_and_tails(p: Problem) -> None:
    for order in p.orders:
        ready = order.release
        for number in range(order.first, order.last + 1):
            operation = p.operations[number]
            operation.head = ready
            if number >= order.resume:
                soonest = NEVER
                for option in p.options[operation.options_from : operation.options_to]:
                    machine = p.machines[option.machine]
                    end = run(p, machine, max(ready, machine.free), option.work, option.pausable)[1]
                    soonest = min(soonest, end + option.min_wait)
                ready = soonest
        rest = 0  # the least time from the next step's start to the order's end
        for number in range(order.last, order.first - 1, -1):
            operation = p.operations[number]
            wait, shortest, operation.quickest = NEVER, NEVER, NEVER
            for option in p.options[operation.options_from : operation.options_to]:
                after = option.min_wait if number < order.last else 0
                wait, shortest = min(wait, after), min(shortest, option.work + after)
                operation.quickest = min(operation.quickest, option.work)
            operation.tail = wait + rest
            rest += shortest


@kernel
def fill_alone(p: Problem, end: Ints, stuck: Ints, routing_cost: Floats) -> None:
    """For each order: its earliest end, an operation that cannot end before its machines close (or -1), and the
    least that its steps cost."""
    for index, order in enumerate(p.orders):
        stuck[index], routing_cost[index] = -1, 0.0
        for number in range(order.resume, order.last + 1):
            operation = p.operations[number]
            soonest, cheapest, fits = NEVER, float(NEVER), False
            for option in p.options[operation.options_from : operation.options_to]:
                machine = p.machines[option.machine]
                finish = run(p, machine, max(operation.head, machine.free), option.work, option.pausable)[1]
                soonest, cheapest = min(soonest, finish), min(cheapest, option.cost)
                fits = fits or finish <= machine.closes
            end[index] = soonest
            routing_cost[index] += cheapest
            if not fits and stuck[index] < 0:
                stuck[index] = number
