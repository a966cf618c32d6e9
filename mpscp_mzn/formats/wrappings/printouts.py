"""Takes the JSON of a network out of what a program prints round it."""

from __future__ import annotations

import re

from mpscp_mzn.formats.source import Source

# What stands before the JSON, and what ends it: in `meshtastic --info`, and in the lines that
# `mosquitto_sub -v` prints for Zigbee2MQTT's map.
PRINTOUTS = {
    r"(?m)^Nodes in mesh: (?=\{)": r"(?m)^\}|\Z",
    r"(?m)^[^\s/]{1,99}/bridge/(?:response/networkmap|networkmap/raw) (?=\{)": r"(?m)$",
}


def without_other_output(source: Source) -> Source:
    text = source.text
    if "Nodes in mesh: " not in text and "/networkmap" not in text:
        return source
    for before, after in PRINTOUTS.items():
        if starts := [found.end() for found in re.finditer(before, text)]:
            numbers = [str(number) for number in range(1, len(starts) + 1)]
            start = starts[source.chosen(numbers, "printouts")]
            end = re.compile(after).search(text, start)
            assert end is not None
            return source.excerpt(start, end.end())
    return source
