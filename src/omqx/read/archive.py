"""The files in a zip archive, such as a GTFS feed."""

from __future__ import annotations

import zipfile
import zlib

from omqx import limits
from omqx.errors import InputError, Position, RefusedError

_WORKBOOK_PARTS = ("[Content_Types].xml", "mimetype")


def members(name: str) -> dict[str, bytes] | None:
    """Each by its path in the archive. None for a workbook, which is an archive too. Nothing is written."""
    try:
        with zipfile.ZipFile(name) as archive:
            files = sorted(
                (file for file in archive.infolist() if not file.is_dir()), key=lambda f: f.filename
            )
            if any(file.filename in _WORKBOOK_PARTS for file in files):
                return None
            if sum(file.file_size for file in files) > limits.UNPACKED_BYTES:
                message = f"unpacks to more than {limits.UNPACKED_BYTES >> 20} MiB, which is the limit"
                raise RefusedError(message, Position(name), "unpack it first")
            found = {file.filename: archive.read(file) for file in files}
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror or error}", Position(name)) from None
    except (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, RuntimeError, ValueError) as error:
        raise InputError(f"this archive cannot be unpacked: {error}", Position(name)) from None
    if len(found) < len(files):
        raise InputError("this archive has two files of one name", Position(name))
    return found
