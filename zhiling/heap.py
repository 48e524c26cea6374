import gc


def settle_heap() -> None:
    """A batch makes many short-lived objects. Do not search all that start-up made each time."""
    gc.freeze()
    gc.set_threshold(100_000)
