"""The cell of a template that says why its results cannot be trusted. Every banner shows it."""

from collections.abc import Sequence

NOTICE = "pfmodel_notice"
# Never empty: LibreOffice calculates empty text on opening, and would find the calls unknown.
NOTHING = " "
NOT_CALCULATED = "NOT CALCULATED: load the pfmodel add-in, or reopen without saving. See Guide."
VALUES_ONLY = "VALUES ONLY: the results do not follow the inputs. Make changes in the original."
_UNKNOWN_NAME = 5


def notice_formula(results: Sequence[str], words: Sequence[str]) -> str:
    """From the cells whose calls give `results`, and those whose calls give `words`.

    A bad input makes a result an error too, but words fail only if the add-in does not answer.
    """
    tests = [f"IFERROR(ERROR.TYPE({at}),0)={_UNKNOWN_NAME}" for at in results]
    tests += [f"ISERROR({at})" for at in words]
    return f'IF(OR({",".join(tests or ["FALSE"])}),"{NOT_CALCULATED}","{NOTHING}")'
