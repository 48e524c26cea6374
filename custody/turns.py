from collections.abc import Callable
from functools import wraps
from threading import BoundedSemaphore

Task = Callable[[], None]


def skipped_while_running(task: Task, at_once: int = 1) -> Task:
    """Beat does not wait. Rounds of a slow task would pile up and take the sweep's threads."""
    running = BoundedSemaphore(at_once)

    @wraps(task)
    def run() -> None:
        if running.acquire(blocking=False):
            try:
                task()
            finally:
                running.release()

    return run
