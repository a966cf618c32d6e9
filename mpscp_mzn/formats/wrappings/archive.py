"""Zip files, which workbooks, KMZ maps and shapefiles come in, and gzip."""

from __future__ import annotations

import gzip
import io
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from pathlib import PurePosixPath

from mpscp_mzn.errors import InputError
from mpscp_mzn.formats import limits
from mpscp_mzn.formats.source import CHUNK, Source

ZIP, GZIP = b"PK\x03\x04", b"\x1f\x8b"
# All that zipfile and gzip raise for a damaged or encrypted archive.
DAMAGE = (
    zipfile.BadZipFile,
    zlib.error,
    EOFError,
    OSError,
    OverflowError,
    RuntimeError,
    ValueError,
)


@contextmanager
def opened(source: Source) -> Iterator[zipfile.ZipFile]:
    """The stated sizes can be trusted: a member that is read in pieces ends at its own."""
    try:
        with zipfile.ZipFile(io.BytesIO(source.data)) as archive:
            members = archive.infolist()
            source.check(sum(member.file_size for member in members), limits.UNPACKED_BYTES)
            # zipfile unpacks the other methods without a bound.
            if {m.compress_type for m in members} - {zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED}:
                raise zipfile.BadZipFile("unusual compression")
            yield archive
    except InputError:
        raise
    except DAMAGE as error:
        raise source.error(f"this is not a sound workbook, KMZ or zip file ({error}).") from None


def files_in(archive: zipfile.ZipFile) -> list[str]:
    """Without folders, and without the hidden twin that a Mac adds for each file."""
    names = dict.fromkeys(name for name in archive.namelist() if not name.endswith("/"))
    paths = ((name, PurePosixPath(name.replace("\\", "/"))) for name in names)
    return [n for n, path in paths if "__MACOSX" not in path.parts and path.name[:1] != "."]


def bytes_of(archive: zipfile.ZipFile, name: str) -> bytes:
    with archive.open(name) as stream:
        return stream.read(archive.getinfo(name).file_size)


def gunzipped(source: Source) -> Source:
    """gzip does not state its size soundly, so that is counted before anything is kept."""
    try:
        with gzip.GzipFile(fileobj=io.BytesIO(source.data)) as stream:
            size = 0
            for chunk in iter(partial(stream.read, CHUNK), b""):
                size += len(chunk)
                source.check(size, limits.UNPACKED_BYTES)
            stream.seek(0)
            return replace(source, data=stream.read())
    except InputError:
        raise
    except DAMAGE as error:
        raise source.error(f"this is not a sound gzip file ({error}).") from None
