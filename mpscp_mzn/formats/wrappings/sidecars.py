"""A shapefile is several files. They are zipped together, so that it is one like any other."""

from __future__ import annotations

import io
import zipfile
from dataclasses import replace
from pathlib import Path

from mpscp_mzn.formats import limits
from mpscp_mzn.formats.source import Source
from mpscp_mzn.formats.wrappings.archive import ZIP

PARTS = (".shp", ".shx", ".dbf", ".prj", ".cpg")


def with_sidecars(source: Source, path: Path) -> Source:
    """Any of the files stands for them all."""
    if path.suffix.lower() not in PARTS or source.data.startswith(ZIP):
        return source
    found = {
        suffix: spelt
        for suffix in PARTS
        for spelt in (path.with_suffix(suffix.upper()), path.with_suffix(suffix))
        if spelt.is_file()
    } | {path.suffix.lower(): path}
    if ".shp" not in found:
        return source
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as bundle:
        for suffix in sorted(found):
            data = (
                source.data
                if found[suffix] == path
                else Source.load(found[suffix], source.hints).data
            )
            source.check(stream.tell() + len(data), limits.BYTES)
            # With no date, the same files give the same bytes.
            bundle.writestr(zipfile.ZipInfo(path.stem + suffix), data)
    return replace(source, data=stream.getvalue())
