"""Opens a file or standard input, and undoes its compression and its text encoding."""

import codecs
import io
import os
import select
import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager

from portfolio.errors import InputError
from portfolio.files import AnyPath, cannot, zstandard
from portfolio.formula import limits
from portfolio.hints import Any, BinaryIO

BLOCK_SIZE = 1 << 20
_DICTIONARY_ERRORS = ("Memory usage limit exceeded", "Frame requires too much memory for decoding")
_PACKED_BLOCK_SIZE = 1 << 16
_MAX_NESTING = 3
_SIGNATURE_SIZE = 10
_SILENCE_MILLISECONDS = 50
_UNSUPPORTED = {b"PK\x03\x04": "zip", b"7z\xbc\xaf": "7-Zip"}


def display_name(path: AnyPath) -> str:
    return "<stdin>" if os.fspath(path) == "-" else os.fspath(path)


class _Source(io.FileIO):
    """A file or a pipe that calls `checkpoint` while it has nothing to give."""

    def __init__(self, path: AnyPath, checkpoint: Callable[[], None]) -> None:
        if os.fspath(path) == "-":
            super().__init__(0, closefd=False)
        else:
            # Opening a named pipe would wait for its writer. On Linux, polling it does instead.
            extra = os.O_NONBLOCK if sys.platform == "linux" else 0
            super().__init__(path, opener=lambda name, flags: os.open(name, flags | extra))
        self._checkpoint = checkpoint
        self._poller = select.poll()
        self._poller.register(self, select.POLLIN)

    def readinto(self, target: Any) -> int:
        while True:
            self._checkpoint()
            is_ready = self._poller.poll(_SILENCE_MILLISECONDS)
            if is_ready and (count := super().readinto(target)) is not None:
                return count


class _Layer(io.RawIOBase):
    """A stream whose first bytes are known, even from a pipe, and whose faults name the file."""

    def __init__(self, stream: Any, name: str, archive: "_Layer | None" = None) -> None:
        """`archive` is the file itself, if the stream is unpacked from it."""
        self._stream, self._name, self._archive = stream, name, archive
        self.size = 0
        self.allowance = limits.UNPACKED_BYTES
        self._unread = b""
        signature = b""
        while more := self.read(_SIGNATURE_SIZE - len(signature)):
            signature += more
            if len(signature) == _SIGNATURE_SIZE:
                break
        self.signature = self._unread = signature

    def readable(self) -> bool:
        return True

    def readinto(self, target: Any) -> int:
        if self._unread:
            count = min(len(target), len(self._unread))
            target[:count], self._unread = self._unread[:count], self._unread[count:]
            return count
        count = self._fill(target)
        self.size += count
        if self._archive is not None and not self.allowance.covers(self.size, self._archive.size):
            base, rate = self.allowance
            raise InputError(
                f"{self._name}: the archive unpacks to more than the limit of {base >> 20} MiB "
                f"plus {rate:,} times its size: unpack it first, if you trust it"
            )
        return count

    def _fill(self, target: Any) -> int:
        try:
            return int(self._stream.readinto(target))
        except (InputError, MemoryError):
            raise
        # Each decompressor has exception types of its own.
        except Exception as error:
            if str(error).endswith(_DICTIONARY_ERRORS):
                cause = f"its dictionary is beyond the limit of {limits.DICTIONARY_BYTES >> 20} MiB"
                raise InputError(f"{self._name}: {cause}: unpack it first") from None
            if self._archive is not None:
                raise InputError(f"{self._name}: the archive is damaged: {error}") from None
            if isinstance(error, OSError):
                raise cannot("read", self._name, error) from None
            raise


class _Streams(io.RawIOBase):
    """Unpacks bzip2, xz or Zstandard streams in a row. Python's own file classes take a damaged
    or padded later stream for trailing junk, and so would drop clauses without a word."""

    def __init__(self, packed: _Layer, new_decompressor: Callable[[], Any]) -> None:
        self._packed, self._new_decompressor = packed, new_decompressor
        self._decompressor = new_decompressor()

    def readinto(self, target: Any) -> int:
        unpacked = b""
        while not unpacked:
            block = b""
            if self._decompressor.eof:
                block = self._decompressor.unused_data.lstrip(b"\0")
                while not block:
                    if not (block := self._packed.read(_PACKED_BLOCK_SIZE)):
                        return 0
                    block = block.lstrip(b"\0")
                self._decompressor = self._new_decompressor()
            elif self._decompressor.needs_input:
                block = self._packed.read(_PACKED_BLOCK_SIZE)
                if not block:
                    raise EOFError("it ends within a stream")
            unpacked = self._decompressor.decompress(block, len(target))
        target[: len(unpacked)] = unpacked
        return len(unpacked)


def _is_skippable_frame(signature: bytes) -> bool:
    return signature[1:4] == b"\x2a\x4d\x18" and signature[0] >> 4 == 5


def _decompressor(layer: _Layer, name: str) -> io.IOBase | None:
    if layer.signature.startswith(b"\x1f\x8b"):
        from gzip import GzipFile

        return GzipFile(fileobj=layer)
    if layer.signature.startswith(b"BZh"):
        from bz2 import BZ2Decompressor

        return _Streams(layer, BZ2Decompressor)
    if layer.signature.startswith((b"\xfd7zXZ\0", b"\x5d\0\0")):
        from lzma import LZMADecompressor

        return _Streams(layer, lambda: LZMADecompressor(memlimit=limits.DICTIONARY_BYTES))
    # The second is a frame to skip, with which parallel compressors begin.
    if layer.signature.startswith(b"\x28\xb5\x2f\xfd") or _is_skippable_frame(layer.signature):
        zstd = zstandard()
        options = {
            zstd.DecompressionParameter.window_log_max: limits.DICTIONARY_BYTES.bit_length() - 1
        }
        return _Streams(layer, lambda: zstd.ZstdDecompressor(options=options))
    for signature, kind in _UNSUPPORTED.items():
        if layer.signature.startswith(signature):
            raise InputError(f"{name}: a {kind} archive: unpack it, or use gzip, bzip2, xz or zstd")
    return None


@contextmanager
def open_unpacked(
    path: AnyPath, checkpoint: Callable[[], None] = lambda: None
) -> Iterator[BinaryIO]:
    """The bytes of a file, or of standard input for `-`. Content tells the compression."""
    name = display_name(path)
    with ExitStack() as stack:
        try:
            file = _Source(path, checkpoint)
        except OSError as error:
            raise cannot("read", name, error) from None
        stack.callback(file.close)  # on Python 3.15, `enter_context` would import `inspect`
        layer = outermost = _Layer(file, name)
        for _ in range(_MAX_NESTING):
            if (unpacked := _decompressor(layer, name)) is None:
                break
            layer.allowance = limits.INNER_ARCHIVE_BYTES
            layer = _Layer(stack.enter_context(unpacked), name, outermost)
        yield io.BufferedReader(layer)


def text_blocks(stream: BinaryIO) -> Iterator[bytes]:
    """The stream in blocks, with UTF-16 and UTF-32 turned into UTF-8."""
    block = stream.read(BLOCK_SIZE)
    encoding = _wide_encoding(block)
    decoder = codecs.getincrementaldecoder(encoding)("replace") if encoding else None
    while block:
        yield decoder.decode(block).encode() if decoder else block
        block = stream.read(BLOCK_SIZE)
    if decoder:
        yield decoder.decode(b"", final=True).encode()


def read_text(path: AnyPath) -> str:
    """The whole of a small text file, in any Unicode encoding."""
    with open_unpacked(path) as stream:
        try:
            return b"".join(text_blocks(stream)).decode("utf-8-sig")
        except UnicodeDecodeError:
            raise InputError(f"{display_name(path)}: not Unicode text: save it as UTF-8") from None


def _wide_encoding(start: bytes) -> str | None:
    if start.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if start.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    # Without a byte-order mark, the zero bytes around ASCII characters give the encoding away.
    zeros = "".join("0" if byte == 0 else "x" for byte in start[:4])
    unmarked = {"x0x0": "utf-16-le", "0x0x": "utf-16-be", "x000": "utf-32-le", "000x": "utf-32-be"}
    return unmarked.get(zeros)
