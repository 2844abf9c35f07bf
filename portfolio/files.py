"""Finding instances, and writing files so that a crash never leaves half of one."""

from __future__ import annotations

import os
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from importlib import import_module
from io import FileIO

from portfolio.errors import InputError, UsageError
from portfolio.hints import TYPE_CHECKING, Any, BinaryIO

if TYPE_CHECKING:
    from pathlib import Path

AnyPath = str | os.PathLike[str]

CNF_SUFFIXES = (".cnf", ".dimacs", ".knf", ".xcnf", ".xnf", ".cnf+", ".cnfp")
FORMULA_SUFFIXES = (*CNF_SUFFIXES, ".wcnf")
_ARCHIVE_SUFFIXES = (".gz", ".bz2", ".xz", ".lzma", ".zst", ".zstd")
_OTHER_ARCHIVE_SUFFIXES = (".7z", ".lz", ".lz4", ".zip")
_SPREADSHEET_TRIGGERS = ("=", "+", "-", "@", "\t", "\r", "'")


def path_list(paths: AnyPath | Iterable[AnyPath]) -> list[AnyPath]:
    return [paths] if isinstance(paths, str | os.PathLike) else list(paths)


def find_instances(paths: Iterable[AnyPath]) -> list[Path]:
    """The named files, and the formulas below the named folders, each once."""
    from pathlib import Path

    found: dict[Path, None] = {}
    for path in map(Path, paths):
        if path.is_dir():
            below = sorted(map(Path, _formulas_below(path)))
            if not below:
                raise InputError(
                    f"{path}: holds no .cnf, .wcnf, .dimacs or .knf file, packed or not"
                )
            found.update(dict.fromkeys(below))
        elif path.exists() or str(path) == "-":
            found[path] = None
        else:
            raise InputError(f"{path}: no such file or folder")
    return list(found)


def find_readable(paths: Iterable[AnyPath], skip: Callable[[InputError], None]) -> list[Path]:
    """As `find_instances`, but a path that leads to no formula does not stop the others."""
    found: dict[Path, None] = {}
    for path in paths:
        try:
            found |= dict.fromkeys(find_instances([path]))
        except InputError as error:
            skip(error)
    return list(found)


def _formulas_below(top: AnyPath) -> Iterator[str]:
    visited = set()
    for folder, subfolders, names in os.walk(top, followlinks=True):
        visited.add(os.path.realpath(folder))
        subfolders[:] = [
            name
            for name in subfolders
            if not name.startswith(".")
            and os.path.realpath(os.path.join(folder, name)) not in visited
        ]
        for name in names:
            if not name.startswith(".") and unpacked_suffix(name) in FORMULA_SUFFIXES:
                yield os.path.join(folder, name)


def unpacked_suffix(name: str) -> str:
    stem, suffix = os.path.splitext(name.lower())
    return os.path.splitext(stem)[1] if suffix in _ARCHIVE_SUFFIXES else suffix


def archive_suffix(path: AnyPath) -> str | None:
    """The compression that a file to be written asks for by its name."""
    suffix = os.path.splitext(path)[1].lower()
    if suffix in _OTHER_ARCHIVE_SUFFIXES:
        raise UsageError(f"{os.fspath(path)}: cannot write {suffix}: use .gz, .bz2, .xz or .zst")
    return suffix if suffix in _ARCHIVE_SUFFIXES else None


def zstandard() -> Any:
    """The standard library's module or, before Python 3.14, its backport."""
    return import_module("compression.zstd" if sys.version_info >= (3, 14) else "backports.zstd")


def packing(file: Any, path: AnyPath, *, quickly: bool = False) -> AbstractContextManager[Any]:
    """A stream into `file` that compresses as the name `path` says."""
    suffix = archive_suffix(path)
    if suffix is None:
        return nullcontext(file)
    if suffix == ".gz":
        from gzip import GzipFile

        return GzipFile("", "wb", 1 if quickly else 9, file, mtime=0)
    if suffix == ".bz2":
        from bz2 import BZ2File

        return BZ2File(file, "wb")
    if suffix in (".zst", ".zstd"):
        packed: AbstractContextManager[Any] = zstandard().ZstdFile(file, "wb")
        return packed
    import lzma

    container = lzma.FORMAT_XZ if suffix == ".xz" else lzma.FORMAT_ALONE
    return lzma.LZMAFile(file, "wb", format=container, preset=0 if quickly else None)


def csv_text(text: str) -> str:
    """Keeps a spreadsheet from running a cell as a formula. `from_csv_text` undoes it."""
    return "'" + text if text.startswith(_SPREADSHEET_TRIGGERS) else text


def from_csv_text(cell: str) -> str:
    return cell[1:] if cell[:1] == "'" and cell[1:].startswith(_SPREADSHEET_TRIGGERS) else cell


def cannot(action: str, path: AnyPath, error: OSError) -> InputError:
    return InputError(f"{os.fspath(path)}: cannot {action}: {error.strerror or error}")


def is_stream(path: AnyPath) -> bool:
    """Whether it must be written in place: a pipe, a device, or a descriptor that is open."""
    is_descriptor = os.path.dirname(os.path.abspath(path)) in ("/dev/fd", "/proc/self/fd")
    return os.path.exists(path) and (is_descriptor or not os.path.isfile(path))


class Draft:
    """A file that takes the place of its destination only when it is published.

    On Linux it has no name until then, so that even a killed process leaves nothing behind.
    A destination that is a pipe or a device gets a copy instead.
    """

    def __init__(self, destination: AnyPath) -> None:
        self._destination = destination
        self._name: str | None = None
        if os.path.isdir(destination):
            raise InputError(f"{os.fspath(destination)}: cannot write: it is a folder")
        self._is_stream = is_stream(destination)
        try:
            self._file = self._create()
        except OSError as error:
            raise cannot("write", destination, error) from None
        self.descriptor = self._file.fileno()

    def _create(self) -> FileIO:
        """A file object closes itself if an interruption makes the caller drop the draft."""
        if self._is_stream:
            from tempfile import TemporaryFile

            with TemporaryFile() as spool:
                return FileIO(os.dup(spool.fileno()), "r+")
        if hasattr(os, "O_TMPFILE") and os.path.isdir("/proc/self/fd"):
            with suppress(OSError):
                folder = os.path.dirname(os.path.realpath(self._destination))
                return FileIO(os.open(folder, os.O_TMPFILE | os.O_RDWR, 0o666), "r+")
        self._name = self._fresh_name()
        return FileIO(self._name, "x+")

    def _fresh_name(self) -> str:
        folder = os.path.dirname(os.path.realpath(self._destination))
        return os.path.join(folder, f".portfolio-{os.urandom(8).hex()}")

    def publish(self) -> None:
        try:
            if self._is_stream:
                return self._copy_out()
            os.fsync(self.descriptor)
            if self._name is None:
                self._name = self._fresh_name()
                # A folder descriptor makes Python call linkat, which can follow the /proc link.
                os.link(f"/proc/self/fd/{self.descriptor}", self._name, src_dir_fd=self.descriptor)
            os.replace(self._name, os.path.realpath(self._destination))
            self._name = None
        except OSError as error:
            raise cannot("write", self._destination, error) from None

    def _copy_out(self) -> None:
        os.lseek(self.descriptor, 0, os.SEEK_SET)
        with open(self._destination, "wb") as stream:
            while block := os.read(self.descriptor, 1 << 20):
                stream.write(block)

    def close(self) -> None:
        self._file.close()
        if self._name is not None:
            with suppress(FileNotFoundError):
                os.unlink(self._name)


@contextmanager
def atomic_write(path: AnyPath) -> Iterator[BinaryIO]:
    draft = Draft(path)
    try:
        with open(draft.descriptor, "wb", closefd=False) as stream:
            yield stream
        draft.publish()
    except OSError as error:
        raise cannot("write", path, error) from None
    finally:
        draft.close()


def require_writable(path: AnyPath) -> None:
    """Finds a bad output path before long work starts."""
    Draft(path).close()


def is_same_file(path: AnyPath, other: AnyPath | int) -> bool:
    """Whether both are one regular file. `other` may be a descriptor."""
    try:
        return os.path.isfile(path) and os.path.samestat(os.stat(path), os.stat(other))
    except OSError:
        return False
