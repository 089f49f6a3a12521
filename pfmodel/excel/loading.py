"""Loads the engine while Excel is free, so that the first formula does not wait for it."""

from threading import Thread


def _first_call() -> None:
    from pfmodel.functions.cells import Block
    from pfmodel.functions.declared.project import ONE_YEAR
    from pfmodel.functions.table import call

    call("PF_EXPLAIN", [Block(ONE_YEAR)])


_loader = Thread(target=_first_call, daemon=True)


def start() -> None:
    if _loader.ident is None:
        _loader.start()


def wait() -> None:
    """Call this before any work: two threads must not import or solve at once."""
    if _loader.is_alive():
        _loader.join()
