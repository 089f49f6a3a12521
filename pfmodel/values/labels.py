"""Finding an input from its label, and what to offer when that cannot be done for certain."""

import difflib
import re
from collections.abc import Iterable

from pfmodel.values.input import Input
from pfmodel.values.parsing import name_key
from pfmodel.values.units import split_unit, unit_key

# Power, energy and fuel come in several sizes, so a label alone does not say which is meant.
_SIZED = re.compile(r"[kMG]W|[GTP]J|tonne|hours")
_NEAR = 0.82
_LONGEST = 200


def _key(text: str) -> str:
    return re.sub(r"[,.:'’]", "", name_key(text)).replace("&", "and")


class Labels:
    def __init__(self, inputs: Iterable[Input]) -> None:
        self._named: dict[str, Input] = {}
        self._labelled: dict[str, list[Input]] = {}
        self._meant: dict[str, list[Input]] = {}
        for each in inputs:
            self._named[_key(each.name)] = each
            if each.label:
                self._labelled.setdefault(_key(each.label), []).append(each)
            for word in each.also_called:
                self._meant.setdefault(_key(word), []).append(each)

    def _split(self, text: str) -> tuple[str, str | None]:
        label, unit = (text, None) if _key(text) in self._labelled else split_unit(text)
        return _key(label), unit

    def find(self, text: str) -> Input | None:
        """The one input that a name or label means, with its own unit in brackets if it has any."""
        key, unit = self._split(text)
        named = self._named.get(key)
        found = [named] if named else self._labelled.get(key, [])
        if unit is not None:
            found = [each for each in found if unit_key(each.unit) == unit_key(unit)]
        elif not named and any(map(self._needs_unit, found)):
            return None
        return found[0] if len(found) == 1 else None

    def _needs_unit(self, each: Input) -> bool:
        return each.unit_in_doubt or bool(_SIZED.search(each.unit))

    def advice(self, text: str) -> str:
        """Sentences on a `text` that `find` did not take; nothing if it is like no input."""
        key, unit = self._split(text[:_LONGEST])
        own = [self._named[key]] if key in self._named else self._labelled.get(key, [])
        if not own:
            found = self._candidates(key) or self._nearest(key)
            return _offer(found, with_units=unit is not None or len(found) > 1)
        found = own if key in self._named else self._candidates(key)
        if unit is not None and all(unit_key(each.unit) != unit_key(unit) for each in own):
            return f"{_offer(found, with_units=True)} Units are never converted."
        if len(own) > 1:
            return f" Several inputs have that label.{_offer(found, with_units=False)}"
        return (
            f" Its unit is in doubt.{_offer(found, with_units=True)} Use the name, or give the "
            f'unit, as in "{own[0].label} ({own[0].unit})".'
        )

    def _candidates(self, key: str) -> list[Input]:
        found = [*self._labelled.get(key, ()), *self._meant.get(key, ())]
        found += [self._named[key]] if key in self._named else []
        return [each for each in self._named.values() if each in found]

    def _nearest(self, key: str) -> list[Input]:
        """By a slip of spelling, or as a part of a name."""
        for known in (self._named, [*self._labelled, *self._meant]):
            if near := difflib.get_close_matches(key, known, n=1, cutoff=_NEAR):
                return [self._named[near[0]]] if known is self._named else self._candidates(near[0])
        within = sorted((name for name in self._named if len(key) > 2 and key in name), key=len)
        return [self._named[name] for name in within[:1]]


def _offer(inputs: list[Input], with_units: bool) -> str:
    names = [f"{i.name} ({i.unit})" if with_units and i.unit else i.name for i in inputs]
    listed = " or ".join(filter(None, (", ".join(names[:-1]), *names[-1:])))
    return f" Did you mean {listed}?" if names else ""
