"""The one table of worksheet functions.

It drives the xlwings functions, the add-in's wrappers and help, its self-test, recalculation
without Excel and the manual. It imports no function until that is called, so it loads at once.
"""

from collections.abc import Callable, Sequence
from importlib import import_module

from pfmodel.errors import InputError, PfmodelError
from pfmodel.functions.cells import Block, Outcome, failure
from pfmodel.functions.declared import (
    OVERRIDES,
    Argument,
    Example,
    Function,
    blocks,
    covenants,
    expansion,
    gas,
    market,
    merchant,
    project,
    storage,
    studies,
    support,
    turns,
)
from pfmodel.functions.memo import Memo

__all__ = ["FUNCTIONS", "OVERRIDES", "Argument", "Example", "Function", "call"]

FUNCTIONS = {
    function.name: function
    for family in (
        project,
        blocks,
        studies,
        market,
        covenants,
        merchant,
        expansion,
        gas,
        support,
        storage,
        turns,
    )
    for function in family.FUNCTIONS
}
OMITTED = Block([[None]])
KEPT_ANSWERS = 32

_answers = Memo[Outcome](KEPT_ANSWERS)


def call(name: str, arguments: Sequence[Block]) -> Outcome:
    """Run the worksheet function `name`. A failure is an error value, never an exception."""
    if not FUNCTIONS[name].costly:
        return _run(name, arguments)
    return _answers.recall((name, list(arguments)), lambda: _run(name, arguments))


def home_of(name: str) -> Callable[..., Outcome]:
    module, _, attribute = FUNCTIONS[name].home.rpartition(".")
    return getattr(import_module(f"{__package__}.{module}"), attribute)


def _run(name: str, arguments: Sequence[Block]) -> Outcome:
    function = FUNCTIONS[name]
    run = home_of(name)
    least = sum(not argument.optional for argument in function.arguments)
    most = len(function.arguments)
    try:
        if len(arguments) < least or (len(arguments) > most and not function.overrides):
            raise InputError(f"{len(arguments)} arguments do not fit {function.signature}.")
        outcome: Outcome = run(*arguments, *[OMITTED] * (most - len(arguments)))
    except PfmodelError as error:
        return failure(error)
    except Exception as error:  # A fault of ours must still reach the sheet as an error value.
        return failure(PfmodelError(f"{name} failed unexpectedly: {error!r}. Please report it."))
    return outcome
