"""What each node does in the mesh, from the column that --roles names."""

from __future__ import annotations

import re
import unicodedata

from mpscp_mzn.formats.source import Source, quoted
from mpscp_mzn.formats.tables.columns import Column
from mpscp_mzn.formats.tables.numbers import is_blank

# Ours first, then Zigbee's, Thread's and Meshtastic's. Of Meshtastic's roles only CLIENT_MUTE never
# relays (FloodingRouter::isRebroadcaster in its firmware). A REED becomes a router when needed.
WORDS = {
    "gateway": "gateway, coordinator, ZC, border router, OTBR",
    "relay": "relay, router, ZR, leader, REED, router eligible end device, FTD, client, "
    "client base, client hidden, router client, router late, repeater, tracker, sensor, TAK, "
    "TAK tracker, lost and found",
    "leaf": "leaf, end device, ZED, green power, child, FED, full end device, MED, "
    "minimal end device, SED, sleepy end device, SSED, MTD, client mute",
    "optional": "optional",
}
YES, NO = ("true", "yes", "y", "1"), ("false", "no", "n", "0")


def _letters(text: str) -> str:
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKC", text).casefold())


ROLE_OF = {_letters(word): role for role, words in WORDS.items() for word in words.split(",")}


def read_roles(source: Source, column: Column) -> list[str]:
    """A column called is_gateway, say, may hold yes or no instead."""
    known = ROLE_OF
    if asked := ROLE_OF.get(_letters(column.label.rpartition(".")[2]).removeprefix("is")):
        otherwise = "leaf" if asked == "relay" else "relay"
        known = known | dict.fromkeys(YES, asked) | dict.fromkeys(NO, otherwise)
    role_of: dict[str, str] = {}
    for cell, line in zip(column.cells, column.lines, strict=True):
        if cell in role_of:
            continue
        role = "relay" if is_blank(cell) else known.get(_letters(cell))
        if role is None and _letters(cell) == "unknown":
            # Zigbee2MQTT's word for a device whose interview failed.
            source.note("Nodes whose role is unknown count as leaves, since they may not relay.")
            role = "leaf"
        if role is None:
            cure = "See docs/input.md for the words."
            if _letters(cell) in YES + NO:
                cure = "A column of yes and no must be named for a role, as is_router is."
            raise source.error(
                f"the role {quoted(cell)} is not gateway, relay, leaf or optional, nor one of "
                f"Zigbee's, Thread's or Meshtastic's. {cure}",
                line,
            )
        role_of[cell] = role
    return [role_of[cell] for cell in column.cells]
