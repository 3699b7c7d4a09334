"""Runs tasks side by side, one thread each. The kernels release the GIL, so each thread has a core."""

import threading
from collections.abc import Callable, Sequence
from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait

from scheduler.pacing.budget import Budget, Task

FIRST_BEAT, BEAT = 0.01, 0.1  # seconds; most happens at the start


def run_tasks(tasks: Sequence[Task], budget: Budget, enough: Callable[[], bool], beat: Callable[[], None]) -> None:
    """Until all have ended, the budget is spent or `enough` says so. `beat` is called in the caller's thread."""
    halt, pause = threading.Event(), FIRST_BEAT

    def work(task: Task) -> None:
        while not (halt.is_set() or budget.spent() or enough()):
            try:
                next(task)
            except StopIteration:
                return
            budget.note_slice()

    with ThreadPoolExecutor(len(tasks)) as threads:
        running = {threads.submit(work, task) for task in tasks}
        try:
            while running:
                ended, running = wait(running, pause := min(BEAT, 1.3 * pause), FIRST_EXCEPTION)
                for future in ended:
                    future.result()
                beat()
        finally:
            halt.set()
