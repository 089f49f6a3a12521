"""xlwings, without what it does when Python exits. Import it only through here."""

import atexit
import sys
from typing import Any


def load_xlwings() -> Any:
    """On exit it would kill any Excel with no workbook, or on a Mac run a macro named CleanUp."""
    import xlwings

    for system in ("xlwings._xlwindows", "xlwings._xlmac"):
        if module := sys.modules.get(system):
            atexit.unregister(module.cleanup)
    return xlwings
