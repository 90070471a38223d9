"""The files in a folder, or in an LMS's zip. An archive is read in memory and never unpacked."""

import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from io import FileIO
from pathlib import Path
from typing import IO

from lecturekit.errors import DataError

LARGEST_NOTEBOOK = 100_000_000
LARGEST_ARCHIVE = 4_000_000_000  # unpacked
MOST_ARCHIVE_ENTRIES = 20_000


@dataclass(frozen=True)
class Handed:
    """A file that was handed in. `name` is its path within the folder or archive."""

    name: str
    size: int
    _open: Callable[[], IO[bytes]]

    def read(self) -> bytes:
        if self.size > LARGEST_NOTEBOOK:
            raise DataError(f"{self.name} is over the limit of {LARGEST_NOTEBOOK // 10**6} MB")
        try:
            with self._open() as file:
                return file.read(self.size)
        except (OSError, RuntimeError, EOFError, zipfile.BadZipFile, zlib.error):
            raise DataError(f"{self.name} cannot be read") from None


@contextmanager
def opened(path: Path) -> Iterator[list[Handed]]:
    if path.is_dir():
        # A link could lead to the worked solutions.
        files = [file for file in path.rglob("*") if file.is_file() and not file.is_symlink()]
        yield _visible(
            [
                Handed(f.relative_to(path).as_posix(), f.stat().st_size, partial(FileIO, f))
                for f in files
            ]
        )
        return
    try:
        archive = zipfile.ZipFile(path)
    except (OSError, zipfile.BadZipFile):
        raise DataError(f"{path} is not a folder or a zip file of submissions.") from None
    with archive:
        entries = [entry for entry in archive.infolist() if not entry.is_dir()]
        if (
            len(entries) > MOST_ARCHIVE_ENTRIES
            or sum(e.file_size for e in entries) > LARGEST_ARCHIVE
        ):
            raise DataError(
                f"{path} holds over {MOST_ARCHIVE_ENTRIES:,} files or {LARGEST_ARCHIVE // 10**9} "
                "GB, which are the limits. Unpack the notebooks into a folder, and grade that."
            )
        yield _visible(
            [
                Handed(e.filename.replace("\\", "/"), e.file_size, partial(archive.open, e))
                for e in entries
            ]
        )


def _visible(files: list[Handed]) -> list[Handed]:
    """Without what Jupyter and operating systems leave behind."""

    def is_litter(name: str) -> bool:
        parts = [part for part in name.split("/") if part not in (".", "..")]
        return any(part.startswith((".", "__MACOSX")) for part in parts)

    return sorted((file for file in files if not is_litter(file.name)), key=lambda file: file.name)
