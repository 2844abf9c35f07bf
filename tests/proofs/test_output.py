import bz2
import gzip
import lzma
import os
import random
import resource
import threading

import pytest

from portfolio.errors import InputError, UsageError
from portfolio.proofs.output import ProofOutput
from portfolio.proofs.text import TextConverter
from portfolio.proofs.writer import ProofWriter

BINARY, TEXT = b"a\2\xc9\1\0d\5\0a\0", b"1 -100 0\nd -2 0\n0\n"
FORMULA = b"c a comment\np cnf 1 1\n1 0\n"


class TimeIsUp(Exception):
    pass


def publish(destination, steps=BINARY, checkpoint=lambda: None, **options):
    output = ProofOutput(destination, **options)
    draft = output.draft()
    try:
        os.write(draft.descriptor, steps)
        output.publish(draft, checkpoint)
    finally:
        draft.close()
        output.close()


def time_is_up():
    raise TimeIsUp


@pytest.mark.parametrize("binary", [True, False])
@pytest.mark.parametrize(
    ("name", "unpack"),
    [
        ("p", bytes),
        ("p.drat.gz", gzip.decompress),
        ("P.GZ", gzip.decompress),
        ("p.bz2", bz2.decompress),
        ("p.xz", lambda packed: lzma.decompress(packed, lzma.FORMAT_XZ)),
        ("p.lzma", lambda packed: lzma.decompress(packed, lzma.FORMAT_ALONE)),
    ],
)
def test_a_proof_is_compressed_as_its_name_says_and_replaces_another(
    tmp_path, name, unpack, binary
):
    for _ in range(2):
        publish(tmp_path / name, binary=binary)
        assert unpack((tmp_path / name).read_bytes()) == (BINARY if binary else TEXT)
    assert os.listdir(tmp_path) == [name]


def test_an_unknown_compression_or_format_is_refused(tmp_path):
    with pytest.raises(UsageError, match=r"cannot write \.zip"):
        ProofOutput(tmp_path / "p.zip")
    with pytest.raises(UsageError, match="unknown proof format"):
        ProofOutput(tmp_path / "p", "lrat")


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("f.cnf", FORMULA),
        ("f", FORMULA),
        ("f.drat", gzip.compress(FORMULA)),
        ("f", FORMULA.decode().encode("utf-16")),
        ("f", FORMULA.replace(b"\n", b"\r")),
        ("f", b"c long\n" * 200_000 + FORMULA),
        ("f", b"p inccnf\n1 0\na 1 0\n"),
        ("f", b"3 1 0\nh -1 0\n"),
        ("f.cnf", b"1 2 0\n"),
        ("f.wcnf.gz", gzip.compress(FORMULA)[:-9]),
    ],
    ids=lambda value: str(value)[:12],
)
def test_no_formula_is_overwritten(tmp_path, name, content):
    (tmp_path / name).write_bytes(content)
    (tmp_path / "link").symlink_to(name)
    for path in (tmp_path / name, tmp_path / "link"):
        with pytest.raises(UsageError, match="will not overwrite a formula"):
            ProofOutput(path)


def test_a_named_pipe_gets_the_whole_proof(tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe.gz")
    received = []
    reader = threading.Thread(target=lambda: received.append(pipe.read_bytes()), daemon=True)
    reader.start()
    publish(pipe, steps := random.Random(0).randbytes(300_000))
    reader.join()
    assert gzip.decompress(received[0]) == steps


@pytest.mark.parametrize("has_reader", [True, False])
def test_a_pipe_that_nobody_reads_does_not_outlast_the_time_limit(tmp_path, has_reader):
    os.mkfifo(pipe := tmp_path / "pipe")
    reading = os.open(pipe if has_reader else os.devnull, os.O_RDONLY | os.O_NONBLOCK)
    with pytest.raises(TimeIsUp):
        publish(pipe, BINARY * 50_000, time_is_up)
    os.close(reading)


def test_a_reader_sees_the_end_when_there_is_no_proof(tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe")
    output = ProofOutput(pipe)
    reader = threading.Thread(target=pipe.read_bytes, daemon=True)
    reader.start()
    for _ in range(2000):
        output.close()
        reader.join(0.01)
        if not reader.is_alive():
            break
    assert not reader.is_alive()


def test_a_dash_is_standard_output(capfdbinary):
    publish("-", binary=False)
    assert capfdbinary.readouterr().out == TEXT


def test_a_full_disk_is_an_error(tmp_path):
    output = ProofOutput(tmp_path / "p", binary=False)
    draft = output.draft()
    os.write(draft.descriptor, BINARY * 1000)
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (len(BINARY) * 1001, limits[1]))
    try:
        for use in (output.publish, output.require_room):
            with pytest.raises(InputError, match="cannot write"):
                use(draft)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    output.require_room(draft)
    draft.close()
    assert os.listdir(tmp_path) == []


def test_text_is_the_same_wherever_the_blocks_end(tmp_path):
    clause = [1, -63, 64, -8192, 2**30 - 1, -(2**30 - 1)]
    with open(tmp_path / "p", "wb") as file:
        writer = ProofWriter(file.fileno())
        writer.add_clause(clause)
        writer.delete_clause(clause)
        writer.flush()
    steps, line = (tmp_path / "p").read_bytes(), " ".join(map(str, clause)) + " 0\n"
    for cut in range(len(steps)):
        converter = TextConverter()
        text = converter.convert(steps[:cut]) + converter.convert(steps[cut:])
        assert text.decode() == f"{line}d {line}"


def test_an_attempt_that_writes_too_much_is_taken_back(tmp_path):
    def without_end():
        while True:
            writer.add_clause([writer.new_variable(), 1])

    with open(tmp_path / "p", "wb") as file:
        writer = ProofWriter(file.fileno())
        writer.variables = 100
        writer.add_clause([1, -100])
        assert not writer.attempt(without_end, 100_000)
        assert writer.attempt(lambda: writer.delete_clause([-2]), 3)
        assert writer.new_variable() == 101
        writer.add_empty_clause()
        writer.flush()
    assert (tmp_path / "p").read_bytes() == BINARY
