"""Parses JSON one record at a time, to know each record's line and to stop at the limits."""

from __future__ import annotations

import json
import re
from collections import Counter
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from mpscp_mzn.formats import limits
from mpscp_mzn.formats.source import CHUNK, Source, quoted
from mpscp_mzn.formats.tables.numbers import Exact
from mpscp_mzn.formats.tables.roles import has_ends

SPACE = re.compile(r"\s*")
# In {"links": [{...}]} a record is three deep. Anything deeper is part of one.
DEEPEST_RECORD = 3
STRING = r'("[^"\\\n]*(?:\\.[^"\\\n]*)*"?)'
COMMENT = re.compile(STRING + r"|(?://|#).*|/\*(?s:.*?)(?:\*/|\Z)")
TRAILING_COMMA = re.compile(STRING + r"|,(?=\s*[\]}])")
LONE_SURROGATE = re.compile("[\ud800-\udfff]")


class Item(NamedTuple):
    """A value and its line. Numbers are `Exact` text, so that an id of 1.10 stays 1.10."""

    line: int
    value: Any


Document = list[Item] | dict[str, Item]
"""A list at the top, or directly inside the object at the top, is a list of items."""


def parse(source: Source) -> Document:
    try:
        try:
            return _parse(source, source.text)
        except json.JSONDecodeError:
            strict = _blanked(TRAILING_COMMA, _blanked(COMMENT, source.text))
            if strict == source.text:
                raise
        return _parse(source, strict)
    except json.JSONDecodeError as error:
        cause = f"the JSON is broken at column {error.colno}: {error.msg.removesuffix(' at')}."
        raise source.error(cause, error.lineno) from None


def _parse(source: Source, text: str) -> Document:
    _refuse_too_much(source, text)
    return _Parser(source, text).document()


def _blanked(pattern: re.Pattern[str], text: str) -> str:
    """Spaces keep each line and column where it was, for the messages."""
    return pattern.sub(lambda found: found[1] or re.sub(r"[^\n]", " ", found[0]), text)


def text_of(source: Source, value: object, line: int) -> str:
    """A value as a table's cell. One that is not a number or a string stays visibly wrong."""
    if isinstance(value, Exact):
        return value
    if not isinstance(value, str):
        return "" if value is None else json.dumps(value)
    if LONE_SURROGATE.search(value):
        raise source.error(f"{quoted(value)} holds half of a character.", line)
    return value.strip()


def _refuse_too_much(source: Source, text: str) -> None:
    """From the punctuation alone, since the parser recurses and its values take much memory."""
    data = text.encode().replace(b"\\\\", b"").replace(b'\\"', b"")
    data = data.translate(None, bytes(set(range(256)) - set(b'[]{},"\n')))
    depth = quotes = values = 0
    records = np.zeros(limits.NESTING.most + 1, dtype=np.intp)
    for start in range(0, len(data), CHUNK):
        signs = np.frombuffer(data[start : start + CHUNK], np.uint8)
        quotes_so_far = quotes + np.cumsum(signs == ord('"'))
        signs = signs * (quotes_so_far % 2 == 0)
        opens = (signs == ord("[")) | (signs == ord("{"))
        closes = (signs == ord("]")) | (signs == ord("}"))
        depths = depth + np.cumsum(opens.astype(int) - closes)
        if (too_deep := depths > limits.NESTING.most).any():
            line = data.count(b"\n", 0, start + int(too_deep.argmax())) + 1
            raise source.error(limits.NESTING.complaint, line)
        records += np.bincount(depths[opens].clip(0), minlength=len(records))
        source.check(int(records[: DEEPEST_RECORD + 1].max()), limits.LINKS)
        values += int((signs == ord(",")).sum())
        source.check(values, limits.JSON_VALUES)
        depth, quotes = int(depths[-1]), int(quotes_so_far[-1])


class _Parser:
    def __init__(self, source: Source, text: str) -> None:
        self._source, self._text = source, text
        self._at = self._counted = 0
        self._line = 1
        self._decoder = json.JSONDecoder(
            parse_float=Exact, parse_int=Exact, parse_constant=Exact, object_pairs_hook=self._object
        )

    def document(self) -> Document:
        document = self._list() if self._peek() == "[" else self._members()
        if not self._peek():
            return document
        # JSON Lines: one record after another, with no list around them.
        self._at, self._counted, self._line = 0, 0, 1
        return self._within_limit(self._item() for _ in iter(self._peek, ""))

    def _list(self) -> list[Item]:
        return self._within_limit(self._item() for _ in self._entries("[", "]"))

    def _members(self) -> dict[str, Item]:
        members: dict[str, Item] = {}
        for _ in self._entries("{", "}"):
            if self._peek() != '"':
                raise json.JSONDecodeError("Expecting a name in quotes", self._text, self._at)
            line, name = self._item()
            if name in members:
                raise self._source.error(f"the name {quoted(name)} is used twice.", line)
            self._source.check(len(members) + 1, limits.NODES, line)
            self._expect(":")
            members[name] = Item(line, self._list()) if self._peek() == "[" else self._item()
        return members

    def _entries(self, opening: str, closing: str) -> Iterator[None]:
        self._expect(opening)
        if self._peek() != closing:
            yield
            while self._peek() == ",":
                self._expect(",")
                yield
        self._expect(closing)

    def _within_limit(self, stream: Iterator[Item]) -> list[Item]:
        items: list[Item] = []
        most, limit = 0, limits.NODES
        for item in stream:
            if not items:
                most, limit = self._limit_for(item.value)
            items.append(item)
            if len(items) > most:
                raise self._source.error(limit.complaint, item.line)
        return items

    def _limit_for(self, first: object) -> tuple[int, limits.Limit]:
        if self._source.hints.measure or (isinstance(first, dict) and has_ends(list(first))):
            return limits.LINKS.most, limits.LINKS
        # A map may draw a link beside each node.
        is_feature = isinstance(first, dict) and "geometry" in first
        return limits.NODES.most * (2 if is_feature else 1), limits.NODES

    def _item(self) -> Item:
        self._peek()
        self._line += self._text.count("\n", self._counted, self._at)
        self._counted = self._at
        value, self._at = self._decoder.raw_decode(self._text, self._at)
        return Item(self._line, value)

    def _object(self, pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        members = dict(pairs)
        if len(members) < len(pairs):
            name = Counter(name for name, _ in pairs).most_common(1)[0][0]
            raise self._source.error(f"the name {quoted(name)} is used twice.", self._line)
        return members

    def _peek(self) -> str:
        """The next character that is not a space, or nothing at the end."""
        spaces = SPACE.match(self._text, self._at)
        assert spaces is not None
        self._at = spaces.end()
        return self._text[self._at : self._at + 1]

    def _expect(self, sign: str) -> None:
        if self._peek() != sign:
            raise json.JSONDecodeError(f"Expecting {sign!r}", self._text, self._at)
        self._at += 1
