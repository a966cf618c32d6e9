"""Notes and errors. They go to standard error, as plain text."""

import sys
from collections.abc import Iterable

# Ids and solver output get into messages, and must not steer the terminal.
CONTROLS = {code: f"\\x{code:02x}" for code in (*range(32), *range(127, 160)) if code != ord("\n")}


def print_notes(notes: Iterable[str]) -> None:
    for note in notes:
        print(f"Note: {note.translate(CONTROLS)}", file=sys.stderr)


def print_error(message: str) -> None:
    print(f"Error: {message.translate(CONTROLS)}", file=sys.stderr)
