"""How an option is declared: as a field of an `Options` class, annotated with an `Option`.

`--help` loads the declarations, so nothing in this folder may import numpy.
"""

import functools
import inspect
import os
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, fields
from typing import Any, Concatenate, NamedTuple, ParamSpec, TypeVar, cast, get_args

Keywords = ParamSpec("Keywords")
Group = TypeVar("Group", bound="Options")
Subject = TypeVar("Subject")
Result = TypeVar("Result")


@dataclass(frozen=True)
class Option:
    """A field without one is a keyword of Python alone."""

    panel: str
    """Its heading in `--help`."""
    metavar: str | None
    help: str
    commands: tuple[str, ...] | None = None
    """The commands that take it, if not all that take its group."""
    flags: tuple[str, ...] = ()
    """Its spellings, if not just the field's name with dashes."""
    repeats: bool = False
    is_saved: bool = True
    """False if it speaks of this machine, and so has no place in a saved plan or study."""
    is_hidden: bool = False
    """True to leave it out of `--help`."""
    is_python_only: bool = False
    """True if the command line has another way to say it."""


class Declared(NamedTuple):
    name: str
    type: Any
    default: Any
    option: Option | None


@dataclass(frozen=True, kw_only=True)
class Options:
    def __post_init__(self) -> None:
        """An iterator could be read only once, so lists of every kind become tuples."""
        for name, _, _, option in self.declared():
            value = getattr(self, name)
            if isinstance(value, Iterable) and not isinstance(value, str) and _has_items(value):
                object.__setattr__(self, name, tuple(value))
            elif option is not None and option.repeats:
                object.__setattr__(self, name, () if value is None else (value,))

    @classmethod
    def declared(cls, command: str | None = None) -> Iterator[Declared]:
        """All the options, or those of one command."""
        for field in fields(cls):
            option = getattr(field.type, "__metadata__", [None])[0]
            if option is None:
                if command in (None, "solve"):
                    yield Declared(field.name, field.type, field.default, None)
            elif command is None or option.commands is None or command in option.commands:
                yield Declared(field.name, get_args(field.type)[0], field.default, option)

    def given(self) -> dict[str, Any]:
        """The options that differ from their defaults, as a saved plan holds them."""
        return {
            name: value
            for name, _, default, option in self.declared()
            if option is not None and option.is_saved
            if (value := _plain(getattr(self, name))) != _plain(default)
        }


def keywords_from(
    group: Callable[Keywords, Group], command: str | None = None
) -> Callable[
    [Callable[[Subject, Group], Result]], Callable[Concatenate[Subject, Keywords], Result]
]:
    """Turn `function(subject, options)` into `function(subject, *, each_option=...)`."""
    keywords = [
        inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=default, annotation=kind)
        for name, kind, default, _ in cast(type[Options], group).declared(command)
    ]

    def decorate(function: Callable[[Subject, Group], Result]) -> Any:
        own = inspect.signature(function)
        subject = next(iter(own.parameters.values()))
        signature = own.replace(parameters=[subject, *keywords])

        @functools.wraps(function)
        def with_keywords(*arguments: Any, **values: Any) -> Result:
            bound: Any = signature.bind(*arguments, **values).arguments
            given = bound.pop(subject.name)
            return function(given, cast(Callable[..., Group], group)(**bound))

        with_keywords.__signature__ = signature  # type: ignore[attr-defined]
        return with_keywords

    return decorate


def _has_items(value: object) -> bool:
    """numpy's array of no dimensions claims to be iterable, and is a number."""
    return bool(getattr(value, "ndim", 1))


def _plain(value: Any) -> Any:
    """What JSON can hold. It has no infinity, which means "no limit" as None does."""
    if isinstance(value, tuple):
        return list(map(_plain, value))
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if value is None or isinstance(value, str | int):
        return value
    number = value.item() if hasattr(value, "item") else float(value)
    return None if number == float("inf") else number
