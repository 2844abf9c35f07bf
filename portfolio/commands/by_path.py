"""`portfolio [FLAGS] [FILE [PROOF]]`: `solve`, called as other programs call Kissat and CaDiCaL."""

import argparse
import os
from collections.abc import Collection, Sequence

from portfolio import __version__
from portfolio.commands import solve
from portfolio.commands.arguments import seconds
from portfolio.commands.parser import Parser
from portfolio.errors import unknown_name

# They choose a solver's own heuristics or the amount of its comments, and never the answer.
_WITHOUT_EFFECT = ("--relaxed", "--sat", "--unsat", "--default", "-v", "-s", "--no-color")


def make_parser() -> Parser:
    parser = Parser(
        prog="portfolio",
        usage="%(prog)s [FLAGS] [FILE [PROOF]]",
        description="Solve a formula, with the arguments that Kissat and CaDiCaL take.",
    )
    solve.add_arguments(parser)
    parser.make_optional("file")
    add = parser.add_argument
    add("--time", "-t", dest="timeout", type=seconds, metavar="S", help="the same as --timeout")
    add(*_WITHOUT_EFFECT, dest="ignored", action="store_true", help="accepted, without effect")
    add("--version", action="version", version=f"portfolio {__version__}")
    parser.add_examples("portfolio --time=60 inst.cnf inst.drat", "portfolio -q < inst.cnf")
    return parser


def parse(parser: Parser, words: Sequence[str], commands: Collection[str]) -> argparse.Namespace:
    arguments = argparse.Namespace()
    _, rest = parser.parse_known_args(words, arguments)
    files = [word for word in (arguments.file, *rest) if word not in (None, "--")]
    if unknown := [word for word in rest if word[:1] == "-" and word != "-" and "--" not in words]:
        parser.error(f"unrecognized arguments: {' '.join(unknown)}")
    if files and files[0] in commands:
        parser.error(f"the command comes before its flags: portfolio {files[0]} ...")
    if files and files[0].isidentifier() and not os.path.lexists(files[0]):
        parser.error(str(unknown_name("command or file", files[0], commands)))
    if len(files) + (arguments.proof is not None) > 2 and files[1:]:
        parser.error("expected one formula and at most one proof: `portfolio batch` solves many")
    if not files and os.isatty(0):
        parser.error("name a formula, or give it through a pipe")
    arguments.file, *proofs = files or ["-"]
    arguments.proof = proofs[0] if proofs else arguments.proof
    return arguments
