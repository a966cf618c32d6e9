"""Zip files, which workbooks and KMZ maps are."""

from __future__ import annotations

import io
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager

from mpscp_mzn.errors import InputError
from mpscp_mzn.formats import limits
from mpscp_mzn.formats.source import Source

# All that zipfile raises for a damaged or encrypted archive.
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
            # zipfile unpacks the other methods without a bound, and neither format allows them.
            if {m.compress_type for m in members} - {zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED}:
                raise zipfile.BadZipFile("unusual compression")
            yield archive
    except InputError:
        raise
    except DAMAGE as error:
        raise source.error(f"this is not a sound workbook or KMZ file ({error}).") from None
