"""Formulas that put the engine's text in a financier's words, for the sheets that people read."""

from collections.abc import Mapping
from functools import reduce

from pfmodel.templates.kit import styles
from pfmodel.templates.kit.book import Formula, Sheet, cell
from pfmodel.templates.kit.workings import Workings
from pfmodel.workbook.debt_limits import LIMIT_LABELS, LIMITS

# A warning keeps any other name, since its reader has to find that input.
_IN_WARNINGS = {f" {name}": f" the {words}" for name, words in LIMITS.items()}
_IN_SENTENCES = {
    **_IN_WARNINGS,
    "set by gearing": "set by the fixed gearing",
    "actual.": "actual ",
    "lender.": "",
    ".dscr": "'s DSCR",
    ".max_gearing": "'s maximum gearing",
    **{f".{field}": f" {field}" for field in ("amount", "share", "interest", "escalation")},
    "delay_months": "months of delay",
    "_per_mwh": " per MWh",
    "_per_mw": " per MW",
    "_om": " O&M",
    "ppa_": "PPA ",
    "_": " ",
}
_WARNING, _TO_TYPE, _BULLET = " Warning: ", " To hold it, ", "• "
_NONE, _LINE_POINTS = "No warnings.", 13
_AMBER = styles.CAUTION | {"bold": True}


def _replaced(text: str, words: Mapping[str, str]) -> str:
    return reduce(lambda so_far, old: f'SUBSTITUTE({so_far},"{old}","{words[old]}")', words, text)


def limit_label(name: str) -> str:
    """A formula for the label of the limit that the formula `name` gives. All else passes."""
    table = ";".join(f'"{key}","{label}"' for key, label in LIMIT_LABELS.items())
    return f"IFERROR(VLOOKUP({name},{{{table}}},2,FALSE),{name})"


class Explanation:
    """PF_EXPLAIN's `text`, a reference, as what is `said` and a `count` of `warnings`.

    While `failed` holds it is a cause, which names what to mend, and is left as it is.
    """

    def __init__(self, workings: Workings, label: str, text: str, failed: str) -> None:
        self._workings, self._label = workings, label
        end = workings.value(f"{label}: its length", f'FIND("{_WARNING}",{text}&"{_WARNING}")-1')
        typed = f'MIN({end},FIND("{_TO_TYPE}",{text}&"{_TO_TYPE}")-1)'
        plain = _replaced(f"LEFT({text},{typed})", _IN_SENTENCES)
        rest = f"MID({text},{typed}+1,{end}-{typed})"
        self.said = workings.value(f"{label}: said", f"IF({failed},{text},{plain}&{rest})")
        tail = f"MID({text},{end}+1,32767)"
        each = f'SUBSTITUTE({_replaced(tail, _IN_WARNINGS)},"{_WARNING}"," {_BULLET}")'
        # Never empty: LibreOffice would recalculate empty text.
        self.warnings = workings.value(
            f"{label}: warnings",
            f'IFERROR(IF(OR({failed},{end}=LEN({text}))," ",TRIM({each}))," ")',
        )
        self.count = f'(LEN({self.warnings})-LEN(SUBSTITUTE({self.warnings},"{_BULLET[0]}","")))'

    def warn(
        self, sheet: Sheet, at: tuple[int, int], across: int, room: tuple[int, int], others: str
    ) -> str:
        """Write an amber block with `room` for so many lines, of so many characters.

        It has a warning to a line if they fit. If even running text does not, it ends with the
        words `others`. Gives a formula for the text that is then left over.
        """
        (lines, width), every, count = room, self.warnings, self.count
        heading = f'IF({count}=1,"Warning",{count}&" warnings")'
        # A line is lost to the heading and the closing words, and some of each to wrapping.
        most = (lines - 1) * width
        spaces = f'SUBSTITUTE(LEFT({every},{most})," ","")'
        last_space = f'FIND(CHAR(1),SUBSTITUTE({every}," ",CHAR(1),{most}-LEN({spaces})))'
        cut = self._workings.value(
            f"{self._label}: shown on {sheet.name}",
            f"IF(LEN({every})<={most},{most},{last_space})",
        )
        listed = f'SUBSTITUTE(" "&{every}," {_BULLET}",CHAR(10)&"{_BULLET}")'
        running = f'": "&LEFT({every},{cut})&IF(LEN({every})>{cut},"… {others}","")'
        fits = f"{count}+INT(LEN({every})/{width})<{lines}"
        words = f'IF({count}=0,"{_NONE}",{heading}&IF({fits},{listed},{running}))'
        sheet.put(*at, Formula(words), "muted wrap top", across=across)
        sheet.raw.set_row(at[0], lines * _LINE_POINTS + 4)
        warned = f'{cell(*at, fix_row=True, fix_column=True)}<>"{_NONE}"'
        sheet.highlight((*at, at[0], at[1] + across - 1), warned, _AMBER)
        return f"MID({every},{cut}+1,32767)"
