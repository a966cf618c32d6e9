"""The file being read: its bytes, what the user said about it, and what we say back."""

from __future__ import annotations

import os
import re
import sys
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import BinaryIO

from mpscp_mzn.errors import InputError
from mpscp_mzn.formats import limits
from mpscp_mzn.formats.decoding import DecodingError, decode

QUOTED_LENGTH = 40
CHUNK = 1 << 20


@dataclass(frozen=True)
class Hints:
    """The options that say how the file is laid out."""

    columns: dict[str, str] = field(default_factory=dict)
    """For a role such as "x", the column that the user named: a heading or a number from 1."""
    sheet: str | None = None
    encoding: str | None = None
    decimal: str | None = None
    measure: str | None = None
    has_budget: bool = False
    has_measured_at: bool = False
    roles: str | None = None
    """The column that says which nodes are gateways, relays or leaves."""

    @property
    def named(self) -> dict[str, str]:
        """Each option that names a column, and the name."""
        return self.columns | ({} if self.roles is None else {"roles": self.roles})


@dataclass
class Source:
    name: str
    data: bytes
    hints: Hints
    notes: list[str] = field(default_factory=list)
    line_word: str = "line"
    delimiter: str | None = None
    """What parts the cells, if the file is a table in plain text."""

    @classmethod
    def load(cls, path: str | os.PathLike[str], hints: Hints) -> Source:
        source = cls("standard input" if path == "-" else os.fspath(path), b"", hints)
        try:
            if path != "-":
                source.check(Path(path).stat().st_size, limits.BYTES)
                with Path(path).open("rb") as stream:
                    source._fill(stream)
            elif sys.stdin is not None:
                source._fill(sys.stdin.buffer)
        except OSError as error:
            raise source.error(f"it cannot be read: {error.strerror or error}.") from None
        return source

    def _fill(self, stream: BinaryIO) -> None:
        """A pipe does not tell its size, so it is counted as it comes."""
        data = bytearray()
        while chunk := stream.read(CHUNK):
            data += chunk
            self.check(len(data), limits.BYTES)
        self.data = bytes(data)

    @cached_property
    def text(self) -> str:
        """The decoded file, with every line ending in a plain newline."""
        try:
            text, note = decode(self.data, self.hints.encoding)
        except DecodingError as error:
            raise self.error(error.cause, error.line) from None
        if note:
            self.note(note)
        return text

    def lines(self) -> Iterator[tuple[int, str]]:
        for number, match in enumerate(re.finditer(r"[^\n]*\n|[^\n]+", self.text), 1):
            if match.end() - match.start() > limits.LINE_LENGTH.most:
                raise self.error(limits.LINE_LENGTH.complaint, number)
            yield number, match[0]

    def error(self, cause: str, line: int | None = None) -> InputError:
        where = self.name if line is None else f"{self.name}, {self.line_word} {line}"
        return InputError(f"{where}: {cause}")

    def check(self, count: int, limit: limits.Limit, line: int | None = None) -> None:
        if count > limit.most:
            raise self.error(limit.complaint, line)

    def note(self, text: str) -> None:
        if text not in self.notes:
            self.notes.append(text)

    def note_lines(self, text: str, lines: list[int]) -> None:
        """One note for something that held on each of these lines, if there are any."""
        if lines:
            more = f" and {len(lines) - 1:,} more" if len(lines) > 1 else ""
            self.note(f"{text}: {self.line_word} {lines[0]}{more}.")


def quoted(text: str) -> str:
    """The user's text, short and with its control characters spelt out, for a message."""
    return repr(str(text) if len(text) <= QUOTED_LENGTH else text[:QUOTED_LENGTH] + "...")


def listed(texts: list[str], most: int = 12) -> str:
    return ", ".join(map(quoted, texts[:most])) + (", ..." if len(texts) > most else "")
