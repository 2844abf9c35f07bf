"""`portfolio verify`: checks a model, a MaxSAT solution or a proof from any solver."""

import argparse

from portfolio.commands.arguments import add_maxsat_option, add_strict_option
from portfolio.commands.parser import Parser
from portfolio.commands.terminal import Activity, StatusLine
from portfolio.errors import InputError, UsageError
from portfolio.formula.cnf import Formula
from portfolio.formula.reader import read_instance
from portfolio.proofs.verification import verify_answer, verify_proof, verify_solution


def add_arguments(parser: Parser) -> None:
    parser.add_examples(
        "portfolio solve inst.cnf | portfolio verify inst.cnf --answer -",
        "portfolio verify inst.cnf --proof inst.drat",
        notes="Any one file may be - for standard input. The exit code is 0 if verified, else 1.",
    )
    parser.add_argument("file", metavar="FILE", help="the CNF or WCNF formula, maybe compressed")
    evidence = parser.add_mutually_exclusive_group(required=True)
    evidence.add_argument(
        "--answer",
        metavar="OUTPUT",
        help="a solver's `s`, `v` and `o` lines, or solve --json output",
    )
    evidence.add_argument(
        "--proof", metavar="FILE", help="a DRAT, DSR or LRAT proof, text or binary"
    )
    add_maxsat_option(parser)
    add_strict_option(parser)


def run(arguments: argparse.Namespace) -> int:
    if arguments.file == "-" and "-" in (arguments.answer, arguments.proof):
        raise UsageError("only one file can come from standard input")
    try:
        formula = read_instance(
            arguments.file, maxsat=arguments.maxsat, strict=arguments.strict, warn=StatusLine().warn
        )
        if not isinstance(formula, Formula):
            if arguments.proof is not None:
                raise UsageError("a DRAT proof cannot show a MaxSAT optimum: give --answer")
            solution = verify_solution(formula, arguments.answer)
            print(f"c the hard clauses hold, and the cost is {solution.cost}")
            if solution.claims_optimum and solution.cost:
                print("c that no solution costs less has not been checked")
        elif arguments.proof is None:
            verify_answer(formula, arguments.answer)
        else:
            with Activity("checking the proof"):
                counts = verify_proof(formula, arguments.proof)
            for name, count in counts.items():
                print(f"c {name}: {count}")
    except InputError:
        print("s NOT VERIFIED", flush=True)
        raise
    print("s VERIFIED")
    return 0
