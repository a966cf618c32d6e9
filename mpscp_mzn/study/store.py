"""A study's folder. This is a released format: see "Saved studies" in docs/compare.md.

`study.json` lists the runs and the software of the latest command. `runs/RUN-SOFTWARE.json` holds
one raw result, named by the fingerprints of both. Results that no longer count are left in place,
so that going back to earlier options or software finds them again.
"""

from __future__ import annotations

import json
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from mpscp_mzn.base.files import FilePath, write_file
from mpscp_mzn.errors import InputError
from mpscp_mzn.study.design import fingerprint
from mpscp_mzn.study.rows import Row, row_from, told_apart

FORMAT = 1
INDEX = "study.json"


@dataclass(frozen=True)
class Study:
    rows: list[Row]
    planned: int


class Store:
    def __init__(self, folder: FilePath) -> None:
        self.folder = Path(folder)
        self.damaged: set[str] = set()
        self._keys: list[str] = []
        self._software: list[str] = []

    def claim(self, reports: Sequence[str]) -> None:
        """Refuse a folder in which we would write over something that is not ours."""
        if _exists(self.folder / INDEX):
            self.open()
            return
        if any(self.folder.glob("runs/" + "[0-9a-f]" * 16 + "-*.json")):
            return  # A study that has lost only its index.
        for name in reports:
            if _exists(self.folder / name):
                raise InputError(
                    f"{self.folder / name} is not part of a saved study, and would be "
                    "overwritten. Choose another folder with -o."
                )

    def open(self) -> None:
        file = self.folder / INDEX
        try:
            index = json.loads(file.read_bytes())
            if index["format"] > FORMAT:
                raise InputError(
                    f"{file} has format {index['format']}, and this version reads up to format "
                    f"{FORMAT}. Upgrade mpscp-mzn, or choose another folder with -o."
                )
            self._keys, self._software = map(_fingerprints, (index["runs"], index["software"]))
        except InputError:
            raise
        except OSError as error:
            raise InputError(f"Cannot read the study {file}: {error.strerror}.") from None
        except (KeyError, TypeError, ValueError):
            raise InputError(
                f"{file} is damaged, or is not a study's. Move it away, and run the study again: "
                "its saved runs will be reused."
            ) from None

    def lists_any(self, keys: Iterable[str]) -> bool:
        return not set(self._keys).isdisjoint(keys)

    def begin(
        self, keys: Sequence[str], software: Sequence[Mapping[str, str]], keep_older: bool = False
    ) -> None:
        """With `keep_older`, the runs of the software that the study lists go on counting."""
        try:
            (self.folder / "runs").mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(f"Cannot make the folder {self.folder}: {error.strerror}.") from None
        self._keys = list(keys)
        self._software = sorted(
            {*map(fingerprint, software), *(self._software if keep_older else ())}
        )
        self._write_index()

    def save(self, key: str, record: Mapping[str, Any]) -> Row:
        software = fingerprint(record["software"])
        write_file(self._file(key, software), json.dumps({"format": FORMAT, **record}) + "\n")
        if software not in self._software:  # A worker that joined late may differ.
            self._software.append(software)
            self._write_index()
        return row_from(record)

    def row(self, key: str) -> Row | None:
        """The run's saved result, if it has one from the study's software."""
        rows = []
        for file in (self._file(key, software) for software in self._software):
            try:
                rows.append(row_from(json.loads(file.read_bytes())))
            except FileNotFoundError:
                pass
            except (OSError, KeyError, TypeError, ValueError):
                self.damaged.add(str(file))
        return max(rows, key=lambda row: (row.status != "failed", row.finished_at), default=None)

    def study(self) -> Study:
        rows = [row for row in map(self.row, self._keys) if row]
        return Study(told_apart(rows), len(self._keys))

    def _file(self, key: str, software: str) -> Path:
        return self.folder / "runs" / f"{key}-{software}.json"

    def _write_index(self) -> None:
        index = {"format": FORMAT, "software": self._software, "runs": self._keys}
        write_file(self.folder / INDEX, json.dumps(index, indent=1) + "\n")


def _fingerprints(values: Any) -> list[str]:
    """They become file names, so nothing else will do."""
    if not isinstance(values, list) or not all(re.fullmatch("[0-9a-f]+", key) for key in values):
        raise ValueError("These are not fingerprints.")
    return values


def _exists(path: Path) -> bool:
    try:
        return path.exists()
    except OSError as error:
        raise InputError(f"Cannot use the folder {path.parent}: {error.strerror}.") from None
