"""Input past the limits, given to the real commands under a cap on address space."""

import bz2
import gzip
import json
import lzma
import resource
import struct
import sys
import zlib

import pytest

from tests.support.processes import portfolio_command

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="needs a limit on address space")

COMMANDS = ["solve", "features", "verify", "trace"]
HIGHEST = 2**28 - 1
SQUARE = b"p cnf 2 4\n1 2 0\n1 -2 0\n-1 2 0\n-1 -2 0\n"


def bomb(unit, megabytes=2000, pack=gzip.compress):
    return pack(unit * (2**20 // len(unit))) * megabytes


def xz_with_vast_dictionary(text):
    packed = bytearray(lzma.compress(text, preset=0))
    packed[16] = 40  # 4 GiB, in the header of the first block
    packed[20:24] = struct.pack("<I", zlib.crc32(packed[12:20]))
    return bytes(packed)


@pytest.fixture
def run(tmp_path):
    def run(command, formula, *words, evidence=b"", megabytes=1000):
        def cap():
            resource.setrlimit(resource.RLIMIT_AS, (megabytes << 20, megabytes << 20))
            resource.setrlimit(resource.RLIMIT_CPU, (60, 60))

        (tmp_path / "formula").write_bytes(formula)
        (tmp_path / "evidence").write_bytes(evidence)
        if command == "verify":
            words = (*(words or ["--answer"]), "evidence")
        return portfolio_command(command, "formula", *words, cwd=tmp_path, preexec_fn=cap)

    return run


def assert_refused(finished, file, cause):
    (message,) = (line for line in finished.stderr.splitlines() if "warning" not in line)
    assert finished.returncode == 1
    assert message.startswith(f"portfolio: {file}: ") and cause in message


@pytest.mark.parametrize("command", COMMANDS)
def test_a_vast_number_is_refused(run, command):
    for formula, cause in (
        (b"p cnf 99999999999 99999999999\n1 0\n", "declares more than the limit"),
        (b"p cnf 1 1\n%d 0\n" % (HIGHEST + 1), "beyond the limit"),
        (xz_with_vast_dictionary(SQUARE), "dictionary"),
    ):
        assert_refused(run(command, formula), "formula", cause)


@pytest.mark.parametrize(
    ("command", "unit", "cause"),
    [
        ("solve", b"c" + b" comment" * 9 + b"\n", "256 MiB"),
        ("trace", b"1 -2 3 0\n", "does not fit in memory"),
    ],
)
def test_a_bomb_is_refused(run, command, unit, cause):
    formula = gzip.compress(b"p cnf 3 9\n") + bomb(unit)
    assert_refused(run(command, formula, megabytes=200), "formula", cause)


def test_a_bomb_that_keeps_within_the_other_limits_is_refused(run):
    formula = bomb(b"1 0 c" + b"-" * 150 + b"\n", pack=lzma.compress)
    assert_refused(run("verify", formula), "formula", "times its size")


def test_a_bomb_of_padding_in_an_inner_archive_is_refused(run):
    formula = bz2.compress(bz2.compress(SQUARE)) + bomb(b"\0", 100, bz2.compress)
    assert_refused(run("solve", formula), "formula", "times its size")


@pytest.mark.parametrize(
    ("flag", "unit", "cause"),
    [
        ("--proof", b"c" + b" comment" * 9 + b"\n", "256 MiB"),
        ("--proof", b"a\2\4\0", "more memory than there is"),
        ("--answer", b"\n", "longer than the limit"),
        ("--answer", b"v 1", "longer than the limit"),
    ],
)
def test_a_bomb_as_evidence_is_refused(run, flag, unit, cause):
    finished = run("verify", SQUARE, flag, evidence=bomb(unit), megabytes=200)
    assert_refused(finished, "evidence", cause)
    assert finished.stdout == "s NOT VERIFIED\n"


def test_the_highest_variable_works_except_in_a_trace(run):
    cnf = b"p cnf %d 2\n%d 0\n-1 0\n" % (HIGHEST, HIGHEST)
    assert run("solve", cnf, "-n").returncode == 10
    assert run("verify", cnf, evidence=b"s SAT\nv -1 %d 0" % HIGHEST).returncode == 0
    for formula in (cnf, b"h %d 0\n3 -1 0\n" % HIGHEST):
        measured = run("features", formula, "--json", "--groups", "basic")
        assert json.loads(measured.stdout)["features"]["variables"] == 2
    assert_refused(run("trace", cnf), "formula", "variables are unused")
