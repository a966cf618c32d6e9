"""Lets a method leave a long loop at once, from however deep in it."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from typing import TypeVar

Item = TypeVar("Item")
Stop = Callable[[], bool]


class Stopped(Exception):
    """The work was left unfinished."""


def until(stop: Stop, items: Iterable[Item]) -> Iterator[Item]:
    for item in items:
        if stop():
            raise Stopped
        yield item
