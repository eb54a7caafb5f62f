"""Opens an XLSX workbook, for a table or a matrix."""

import io
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from vrpwh_meta.errors import InputError
from vrpwh_meta.formats.text import MAX_BYTES

# Strict Open XML differs from the usual kind, as far as cells go, only in these names.
_STRICT = {
    b"http://purl.oclc.org/ooxml/spreadsheetml/main": b"http://schemas.openxmlformats.org/spreadsheetml/2006/main",
    b"http://purl.oclc.org/ooxml/officeDocument/relationships": (
        b"http://schemas.openxmlformats.org/officeDocument/2006/relationships"
    ),
}


def is_workbook(content: bytes) -> bool:
    """Whether a file may be a workbook that can be read. One of an older kind is refused."""
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError("this is an old or a password-protected workbook. Save it as plain XLSX or CSV")
    return content.startswith(b"PK\x03\x04")


@contextmanager
def opened(content: bytes) -> Iterator["Archive"]:
    """The workbook. It is read lazily, so damage may show anywhere inside the block."""
    try:
        with warnings.catch_warnings(action="ignore"):  # Of styles and extensions, which do not matter here.
            yield Archive(content)
    except InputError:
        raise
    except Exception as error:  # A damaged archive can fail in zipfile, zlib, the XML parser or openpyxl.
        cause = " ".join(str(error).split())
        raise InputError(f"this is not a readable XLSX workbook ({type(error).__name__}: {cause:.100})") from error


class Archive:
    """`parts` are the workbook's files, unpacked."""

    def __init__(self, content: bytes) -> None:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            if sum(member.file_size for member in archive.infolist()) > MAX_BYTES:
                raise InputError(f"unpacked, the workbook is larger than the limit of {MAX_BYTES // 10**6} MB")
            self.parts = {name: archive.read(name) for name in archive.namelist()}
        self._content = content
        if b"purl.oclc.org/ooxml" in self.parts.get("_rels/.rels", b""):
            with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
                for name, part in self.parts.items():
                    for strict, usual in _STRICT.items():
                        part = part.replace(strict, usual)
                    archive.writestr(name, part)
            self._content = packed.getvalue()

    def sheets(self, values: bool) -> dict[str, Any]:
        """The sheets by their titles, with the saved values or else the formulas."""
        import openpyxl

        book = openpyxl.load_workbook(io.BytesIO(self._content), read_only=True, data_only=values)
        for sheet in book.worksheets:
            sheet.reset_dimensions()  # Some programs record a wrong size, which would cut the table short.
        return {sheet.title: sheet for sheet in book.worksheets}
