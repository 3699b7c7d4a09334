"""What the whole MILP cannot express, as far as the plant alone shows it."""

from typing import NoReturn

from scheduler.plant.model import Plant


class Refusal(ValueError):
    """The message is meant for the user: it names the obstacle and a way round it."""


def require_certain(plant: Plant) -> None:
    products = {order.product for order in plant.active_orders.values()}
    for row in plant.routings:
        if row.product in products and row.scrap_rate + row.rework_rate > 0:
            raise Refusal(
                f"The whole MILP cannot express failures, and step {row.step} of {row.product} has a "
                f"{'scrap_rate' if row.scrap_rate else 'rework_rate'}. "
                "Plan with the default method, or empty the scrap_rate and rework_rate columns."
            )


def require_no_cluster(address: str | None) -> None:
    if address is not None:
        raise Refusal("The whole MILP runs in this process and cannot use a cluster. Leave out --cluster.")


def refuse_rescheduling() -> NoReturn:
    raise Refusal(
        "The whole MILP cannot express rescheduling, which weighs each move against an earlier plan. "
        "Use the default method, or plan afresh: `scheduler plan` with --now and without --previous."
    )
