"""The proof that a user asked for: where it goes, and in which form.

Each member writes binary steps into a draft of its own. Only the winner's draft is published, so
the destination never sees a loser's steps, and a file appears whole or not at all.
"""

import errno
import os
import re
import select
import stat
import sys
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from typing import Any

from portfolio.errors import InputError, UsageError, unknown_name
from portfolio.files import (
    FORMULA_SUFFIXES,
    AnyPath,
    Draft,
    archive_suffix,
    atomic_write,
    cannot,
    is_same_file,
    is_stream,
    packing,
    unpacked_suffix,
)
from portfolio.formula.streams import BLOCK_SIZE, open_unpacked, text_blocks
from portfolio.proofs.text import TextConverter

PROOF_FORMATS = ("drat", "dsr")

Checkpoint = Callable[[], object]

_PATIENCE_SECONDS = 0.02
# The header of a DIMACS dialect, a hard clause of WCNF, or the first line of OPB or AIGER.
_FORMULA_LINE = rb"(?im)^(\xef\xbb\xbf)?[ \t]*(p[ \t]+\w*nf\b|h[ \t]+-?\d|\* #variable|a[ai]g \d)"


class ProofOutput:
    """`destination` is a file, a pipe, or `-` for standard output. `inputs` are files to spare."""

    def __init__(
        self,
        destination: AnyPath,
        format: str = "drat",
        binary: bool = True,
        inputs: Iterable[AnyPath] = (),
    ) -> None:
        if format not in PROOF_FORMATS:
            raise unknown_name("proof format", format, PROOF_FORMATS)
        self.format = format
        self.takes_stdout = os.fspath(destination) == "-"
        self._destination = destination
        self._name = "<stdout>" if self.takes_stdout else destination
        self._binary = binary
        self._is_packed = archive_suffix(destination) is not None
        self._is_stream = self.takes_stdout or is_stream(destination)
        self._was_opened = False
        self.draft().close()
        if self.takes_stdout:
            return
        if any(is_same_file(destination, file) for file in (0, 1, 2, *inputs)):
            raise UsageError(
                "the proof would overwrite the formula or the output: name another file"
            )
        require_no_formula(destination)
        if self._is_stream and not os.access(destination, os.W_OK):
            raise cannot("write", destination, OSError(errno.EACCES, os.strerror(errno.EACCES)))

    def draft(self) -> Draft:
        """For one member, which writes to its `descriptor`. The caller closes it."""
        return Draft(os.devnull if self.takes_stdout else self._destination)

    def require_room(self, draft: Draft) -> None:
        """After a member has failed: raises InputError if its draft could not grow.

        Kissat aborts on a failed write without a word, so the way to know is to try one.
        """
        try:
            with open(draft.descriptor, "ab", closefd=False) as file:
                file.write(os.urandom(BLOCK_SIZE))  # a file system could compress zeros away
            os.fsync(draft.descriptor)
        except OSError as error:
            action = "keep the proof in a temporary file" if self._is_stream else "write"
            raise cannot(action, self._name, error) from None

    def publish(self, draft: Draft, checkpoint: Checkpoint = lambda: None) -> None:
        """`checkpoint` is called after each block and while a pipe is full. It may raise."""
        if self._is_stream:
            try:
                with self._opened(checkpoint) as descriptor:
                    binary = self._binary and not os.isatty(descriptor)
                    self._copy(draft, _Pipe(descriptor, checkpoint), binary, checkpoint)
            except OSError as error:
                raise cannot("write", self._name, error) from None
        elif self._binary and not self._is_packed:
            draft.publish()
        else:
            with atomic_write(self._destination) as file:
                self._copy(draft, file, self._binary, checkpoint)

    def close(self) -> None:
        """Lets a reader that waits at a named pipe see its end, if no proof has come."""
        if self._is_stream and not self.takes_stdout and not self._was_opened:
            with suppress(OSError):
                os.close(os.open(self._destination, os.O_WRONLY | os.O_NONBLOCK))

    def _copy(self, draft: Draft, file: Any, binary: bool, checkpoint: Checkpoint) -> None:
        converter = TextConverter()
        os.lseek(draft.descriptor, 0, os.SEEK_SET)
        with packing(file, self._destination, quickly=True) as stream:
            while block := os.read(draft.descriptor, BLOCK_SIZE):
                stream.write(block if binary else converter.convert(block))
                checkpoint()

    @contextmanager
    def _opened(self, checkpoint: Checkpoint) -> Iterator[int]:
        if self.takes_stdout:
            sys.stdout.flush()
            descriptor = os.dup(1)
        else:
            descriptor = _open_when_read(self._destination, checkpoint)
        self._was_opened = True
        try:
            yield descriptor
        finally:
            os.close(descriptor)


def _open_when_read(path: AnyPath, checkpoint: Checkpoint) -> int:
    while True:
        try:
            return os.open(path, os.O_WRONLY | os.O_TRUNC | os.O_NONBLOCK)
        except OSError as error:
            if error.errno != errno.ENXIO or not stat.S_ISFIFO(os.stat(path).st_mode):
                raise
        checkpoint()
        time.sleep(_PATIENCE_SECONDS)


class _Pipe:
    """Writes without ever blocking for long, so that a slow reader cannot outlast a time limit."""

    def __init__(self, descriptor: int, checkpoint: Checkpoint) -> None:
        self._descriptor, self._checkpoint = descriptor, checkpoint
        self._poller = select.poll()
        self._poller.register(descriptor, select.POLLOUT)
        # Standard output is shared with other processes, and so stays in blocking mode.
        self._most = select.PIPE_BUF if os.get_blocking(descriptor) else BLOCK_SIZE

    def write(self, block: bytes) -> int:
        rest = memoryview(block)
        while rest:
            if self._poller.poll(1000 * _PATIENCE_SECONDS):
                with suppress(BlockingIOError):
                    rest = rest[os.write(self._descriptor, rest[: self._most]) :]
            else:
                self._checkpoint()
        return len(block)


def require_no_formula(path: AnyPath) -> None:
    """Refuses to write over a formula, as `portfolio *.cnf` would with the second of two files."""
    if os.path.isfile(path) and _holds_formula(path):
        raise UsageError(f"{os.fspath(path)}: will not overwrite a formula: name another file")


def _holds_formula(path: AnyPath) -> bool:
    """Without a header a formula looks like a text proof, so then its name decides."""
    has_its_name = any(
        unpacked_suffix(name) in (*FORMULA_SUFFIXES, ".icnf", ".gcnf")
        for name in (os.fspath(path), os.path.realpath(path))
    )
    try:
        with open_unpacked(os.path.abspath(path)) as stream:
            for block in text_blocks(stream):
                if re.match(rb"[ad](?![ai]g )[^\0]*\0", block):
                    return False
                if has_its_name or re.search(_FORMULA_LINE, block.replace(b"\r", b"\n")):
                    return True
                if re.search(rb"\n[-\dd]", block):
                    break
    except InputError:
        return has_its_name
    return False
