"""A book's folder: its dates, and a fixed picture of the files behind each."""

import datetime as dt
import hashlib
import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from chiusura.resources.digests import bytes_digest, json_digest
from chiusura.resources.problems import BookError, Problem
from chiusura.resources.reading.sources import is_book_file, size_problem

_LOOKS_DATED = re.compile(r"\d{4}[-_.]?\d{1,2}[-_.]?\d{1,2}|\d{1,2}[-_.]\d{1,2}[-_.]\d{4}")
_TRY_AGAIN = "Close again once the files have stopped changing."


@dataclass(frozen=True)
class File:
    digest: str
    read: Callable[[], bytes]


@dataclass(frozen=True)
class Snapshot:
    """The files that one date can draw on, by their path within the book."""

    date: dt.date
    files: Mapping[str, File]

    @property
    def digest(self) -> str:
        return json_digest(self.date, {path: file.digest for path, file in self.files.items()})


class Book:
    def __init__(self, folder: str | Path) -> None:
        self.folder = Path(folder).resolve()
        if not self.folder.is_dir():
            remedy = "Give the book's folder, or start one with `chiusura init`."
            raise BookError(Problem("There is no such folder.", remedy, str(folder)))

    @property
    def blocks_path(self) -> Path:
        return self.folder / ".blocks"

    @property
    def ledger_path(self) -> Path:
        return self.folder / "ledger.duckdb"

    def dates(self) -> list[dt.date]:
        names = [path.name for path in self.folder.iterdir() if path.is_dir()]
        return sorted(_folder_date(name) for name in names if _LOOKS_DATED.fullmatch(name))

    def choose_date(self, date: str | dt.date | None) -> dt.date:
        dates = self.dates()
        if not dates:
            remedy = "Put each date's files in a folder named like 2025-12-31."
            raise BookError(Problem("The book has no dated folder.", remedy, str(self.folder)))
        chosen = dates[-1] if date is None else parse_date(date)
        if chosen not in dates:
            remedy = f"Its dates are {', '.join(map(str, dates))}."
            raise BookError(Problem(f"The book has no folder for {chosen}.", remedy))
        return chosen

    def listing(self, date: dt.date) -> dict[str, tuple[int, int]]:
        """The size and time of change of each file that the date can draw on."""
        listed = {}
        for path in self._paths(date):
            relative = path.relative_to(self.folder).as_posix()
            if is_book_file(relative) and path.is_file():
                status = path.stat()
                listed[relative] = status.st_size, status.st_mtime_ns
        return dict(sorted(listed.items()))

    def snapshot(self, date: dt.date) -> Snapshot:
        """Fix each file by its hash. One that is later found to differ stops the close."""
        try:
            listed = self.listing(date)
            too_large = [size_problem(path, size) for path, (size, _) in listed.items()]
            if any(too_large):
                raise BookError(*filter(None, too_large))
            files = {path: self._file(path) for path in listed}
            if self.listing(date) != listed:
                raise BookError(Problem("The book changed while it was being read.", _TRY_AGAIN))
        except OSError as error:
            raise self._unreadable(error) from error
        return Snapshot(date, files)

    def what_ifs(self, date: dt.date) -> dict[str, dict[str, File]]:
        """The files of each folder under what_if/. A date's own takes the place of a top one."""
        homes = [self.folder / "what_if", self.folder / str(date) / "what_if"]
        folders = {path.name: path for home in homes for path in sorted(home.glob("*/"))}
        return {
            name: {
                path.relative_to(folder).as_posix(): self._file(str(path))
                for path in sorted(folder.rglob("*"))
                if path.is_file() and is_book_file(path.relative_to(folder).as_posix())
            }
            for name, folder in folders.items()
        }

    def _paths(self, date: dt.date) -> Iterator[Path]:
        for entry in self.folder.iterdir():
            if not entry.is_dir():
                yield entry
            elif entry.name == str(date) or not (
                entry.name.startswith(".") or _LOOKS_DATED.fullmatch(entry.name)
            ):
                yield from entry.rglob("*")

    def _file(self, path: str) -> File:
        with (self.folder / path).open("rb") as file:
            digest = hashlib.file_digest(file, "sha256").hexdigest()
        return File(digest, partial(self._read, path, digest))

    def _read(self, path: str, digest: str) -> bytes:
        try:
            content = (self.folder / path).read_bytes()
        except OSError as error:
            raise self._unreadable(error) from error
        if bytes_digest(content) != digest:
            raise BookError(Problem("The file changed during the close.", _TRY_AGAIN, path))
        return content

    @staticmethod
    def _unreadable(error: OSError) -> BookError:
        remedy = "Check that it is there and that you may read it."
        message = f"The file cannot be read: {error.strerror}."
        return BookError(Problem(message, remedy, str(error.filename)))


def parse_date(date: str | dt.date) -> dt.date:
    if isinstance(date, dt.date):
        return dt.date(date.year, date.month, date.day)
    try:
        return dt.date.fromisoformat(date)
    except ValueError:
        raise BookError(Problem(f"'{date}' is not a date.", "Write it like 2025-12-31.")) from None


def _folder_date(name: str) -> dt.date:
    try:
        date = dt.date.fromisoformat(name)
        if name == str(date) and (date + dt.timedelta(days=1)).day == 1:
            return date
    except (ValueError, OverflowError):
        pass
    remedy = "Name it after the last day of a month, like 2025-12-31."
    raise BookError(Problem("The folder's name is not a month end.", remedy, name))
