"""Streams chosen elements out of XML, with their lines, and never expands an entity."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, field
from xml.parsers import expat

from mpscp_mzn.errors import InputError
from mpscp_mzn.formats import limits
from mpscp_mzn.formats.source import CHUNK, Source


@dataclass
class Element:
    tag: str
    """Without its namespace prefix."""
    line: int
    attributes: dict[str, str]
    children: list[Element] = field(default_factory=list)
    pieces: list[str] = field(default_factory=list)
    groups: tuple[Element, ...] = ()
    """The groups that it is in, outermost first. Of their children they hold only the name."""

    @property
    def text(self) -> str:
        return "".join(self.pieces).strip()

    def descendants(self, *tags: str) -> Iterator[Element]:
        for child in self.children:
            if child.tag in tags:
                yield child
            yield from child.descendants(*tags)

    def child_text(self, tag: str) -> str:
        return next((child.text for child in self.children if child.tag == tag), "")


def elements(
    source: Source, tags: Collection[str], groups: Collection[str] = ()
) -> Iterator[Element]:
    """The outermost elements with these tags. Only those are ever held in memory.

    `groups` are the tags of folders and the like.
    """
    text = source.text.lstrip()
    skipped_lines = source.text.count("\n", 0, len(source.text) - len(text))
    chunks = (text[start : start + CHUNK] for start in range(0, len(text), CHUNK))
    return elements_in(source, chunks, tags, skipped_lines, groups)


def elements_in(
    source: Source,
    chunks: Iterable[str | bytes],
    tags: Collection[str],
    skipped_lines: int = 0,
    groups: Collection[str] = (),
) -> Iterator[Element]:
    collector = _Collector(source, tags, skipped_lines, groups)
    try:
        for chunk in chunks:
            collector.parser.Parse(chunk, False)
            yield from collector.drain()
        collector.parser.Parse(b"", True)
    except expat.ExpatError as error:
        cause = f"the XML is broken: {expat.ErrorString(error.code)}."
        raise source.error(cause, error.lineno + skipped_lines) from None
    except InputError:
        raise
    except (LookupError, ValueError):
        raise source.error("the XML declares an encoding that cannot be read.") from None
    yield from collector.drain()


class _Collector:
    def __init__(
        self, source: Source, tags: Collection[str], skipped_lines: int, groups: Collection[str]
    ) -> None:
        self._source, self._tags, self._skipped_lines = source, tags, skipped_lines
        self._group_tags = groups
        self._groups: tuple[Element, ...] = ()
        self._group_depths = [-1]
        self._depth = self._size = 0
        self._open: list[Element] = []
        self._finished: list[Element] = []
        self.parser = expat.ParserCreate()
        self.parser.buffer_text = True
        self.parser.StartElementHandler = self._start
        self.parser.EndElementHandler = self._end
        self.parser.CharacterDataHandler = self._text
        self.parser.EntityDeclHandler = self.parser.SkippedEntityHandler = self._refuse_entity

    def drain(self) -> list[Element]:
        finished, self._finished = self._finished, []
        return finished

    @property
    def _line(self) -> int:
        return self.parser.CurrentLineNumber + self._skipped_lines

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        self._depth += 1
        if self._depth > limits.NESTING.most:
            raise self._source.error(limits.NESTING.complaint, self._line)
        tag = name.rpartition(":")[2]
        if not self._open and tag not in self._tags:
            self._note_group(tag, attributes)
            return
        element = Element(tag, self._line, attributes, groups=self._groups)
        self._size = self._size + 1 if self._open else 0
        self._source.check(self._size, limits.ELEMENTS, element.line)
        if self._open:
            self._open[-1].children.append(element)
        self._open.append(element)

    def _note_group(self, tag: str, attributes: dict[str, str]) -> None:
        if tag in self._group_tags:
            self._groups += (Element(tag, self._line, attributes),)
            self._group_depths.append(self._depth)
        elif tag == "name" and self._depth == self._group_depths[-1] + 1:
            self._open.append(Element(tag, self._line, attributes))
            self._groups[-1].children[:] = self._open

    def _end(self, _name: str) -> None:
        if self._open:
            element = self._open.pop()
            if not self._open and element.tag in self._tags:
                self._finished.append(element)
        elif self._depth == self._group_depths[-1]:
            self._groups = self._groups[:-1]
            self._group_depths.pop()
        self._depth -= 1

    def _text(self, text: str) -> None:
        if self._open:
            self._open[-1].pieces.append(text)

    def _refuse_entity(self, *_details: object) -> None:
        raise self._source.error("XML entities are not expanded. Write the text out.", self._line)
