"""Frozen records and cached properties for the engine, which makes dozens in every solve."""

import sys
from dataclasses import dataclass
from typing import TYPE_CHECKING, TypeVar, dataclass_transform

Record = TypeVar("Record")

if TYPE_CHECKING or sys.version_info >= (3, 12):
    from functools import cached_property as cached_property
else:

    class cached_property:
        """Python 3.11's has one lock for all instances, so threads would take turns to solve."""

        def __init__(self, function):
            self._function, self.__doc__ = function, function.__doc__

        def __get__(self, instance, owner=None):
            if instance is None:
                return self
            value = instance.__dict__[self._function.__name__] = self._function(instance)
            return value


@dataclass_transform(frozen_default=True, eq_default=False)
def frozen(cls: type[Record]) -> type[Record]:
    """A frozen dataclass that sets only the fields that are given. Defaults stay in the class."""
    names = tuple(cls.__annotations__)

    def keep_given(self: Record, *values: object, **named: object) -> None:
        self.__dict__.update(zip(names, values, strict=False), **named)

    cls.__init__ = keep_given  # type: ignore[method-assign, assignment]
    return dataclass(frozen=True, eq=False, init=False)(cls)
