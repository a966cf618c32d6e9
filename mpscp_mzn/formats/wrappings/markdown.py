"""Takes a table out of the fence that a wiki page or a chat puts round it."""

from __future__ import annotations

import re

from mpscp_mzn.formats.source import Source

FENCE = re.compile(r"(?m)^ {0,8}(`{3,}|~{3,})[ \t]*([\w+-]*)[^`\n]*$")
COMMANDS = ("sh", "bash", "shell", "console", "zsh", "powershell", "python", "py")


def unfenced(source: Source) -> Source:
    text = source.text
    if "```" not in text and "~~~" not in text:
        return source
    blocks: list[tuple[int, int]] = []
    opening, quotes, counted = None, 0, 0
    for fence in FENCE.finditer(text):
        if opening is None:
            quotes, counted = quotes + text.count('"', counted, fence.start()), fence.start()
            # Inside a quoted cell a fence is only text.
            opening = None if quotes % 2 else fence
        elif fence[1].startswith(opening[1]) and not fence[2]:
            if opening[2].lower() not in COMMANDS and _has_rows(
                text[opening.end() : fence.start()]
            ):
                blocks.append((opening.end(), fence.start()))
            opening, counted = None, fence.end()
    if not blocks:
        return source
    start, end = blocks[source.chosen([str(n) for n in range(1, len(blocks) + 1)], "fenced blocks")]
    if len(re.findall(r"\w+", text[:start] + text[end:])) > 1:
        source.note("Only the text inside the Markdown fence was read.")
    return source.excerpt(start, end)


def _has_rows(block: str) -> bool:
    block = block.strip()
    return bool(re.search(r"\d", block)) and ("\n" in block or block[0] in "[{")
