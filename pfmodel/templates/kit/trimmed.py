"""Names for the part of a range that is in use, since every cell of an argument costs time.

They choose among fixed ranges. `A1:INDEX(…)` would fit closer, but Excel is reported to calculate
it on opening, and so every call that reads it: without the add-in, stored results would be lost.
"""

from collections.abc import Collection, Mapping, Sequence

from pfmodel.templates.kit.workings import Workings

# Room for a profile or a series over a usual life.
USUAL_YEARS = 42


def define_trimmed(
    workings: Workings, parts: Mapping[str, Sequence[str]], *, headed: bool = False, idle: str = ""
) -> None:
    """Add `NAME_filled` for each name: the first of its `parts` that holds all that is in it.

    The parts share its top left cell. Names that are given together take the same step.
    If they are `headed`, a heading with nothing under it may be left out. So may `idle`, a
    formula's cell just outside the first part, while it gives empty text.
    """

    def count(areas: Collection[str]) -> str:
        headings = "".join(f"-COUNTA(INDEX({area},1,0))" for area in areas if headed)
        return f"COUNTA({','.join(areas)}){headings}"

    steps = list(zip(*parts.values(), strict=True))
    whole, formula = ",".join(parts), str(len(steps) + 1)
    for number, areas in reversed(list(enumerate(steps, 1))):
        # COUNTA, or a cleared `idle` would excuse some other cell instead.
        excused = f'+COUNTA({idle})*({idle}="")' if idle and number == 1 else ""
        formula = f"IF({count(areas)}{excused}={count(parts)},{number},{formula})"
    step = workings.value(f"Part in use: {whole}", formula)
    for name, areas in parts.items():
        workings.sheet.define(f"{name}_filled", f"CHOOSE({step},{','.join(areas)},{name})")
