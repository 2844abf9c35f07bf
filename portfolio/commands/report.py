"""`portfolio report`."""

import argparse
import sys

from portfolio.commands.arguments import add_maxsat_option
from portfolio.commands.paragraphs import paragraph
from portfolio.commands.parser import Parser
from portfolio.commands.terminal import Activity, StatusLine, printable

# The shipped runs give dozens of findings, and the first, which matter most, would scroll away.
_MOST_ON_A_TERMINAL = 5


def add_arguments(parser: Parser) -> None:
    parser.add_examples(
        "portfolio report",
        "portfolio report --data mine.runs --out mine.html",
        notes="Without a source, it reports on the shipped runs.",
    )
    source = parser.add_mutually_exclusive_group()
    source.add_argument("--data", metavar="STORE", help="a run store")
    source.add_argument("--aslib", metavar="DIR", help="an ASlib scenario")
    parser.add_argument(
        "--out", default="report.html", metavar="FILE", help="the page (default: %(default)s)"
    )
    add_maxsat_option(parser, "take the MaxSAT runs, where there are both kinds")
    parser.add_argument("--jobs", type=int, metavar="N", help="folds at a time (default: up to 4)")


def run(arguments: argparse.Namespace) -> int:
    from portfolio.reporting.content import Untested
    from portfolio.reporting.page import report

    with Activity("analysing the runs, and cross-validating the selector"):
        findings = report(
            data=arguments.data,
            aslib=arguments.aslib,
            out=arguments.out,
            jobs=arguments.jobs,
            maxsat=arguments.maxsat,
            warn=StatusLine().warn,
        )
    tested = [finding for finding in findings if not isinstance(finding, Untested)]
    shown = tested[:_MOST_ON_A_TERMINAL] if sys.stdout.isatty() else tested
    for finding in shown:
        print(paragraph("", finding.text), paragraph("    ", finding.evidence), sep="\n")
        print(f"    $ {printable(finding.command)}\n" if finding.command else "")
    if len(shown) < len(tested):
        print(f"These are the first {len(shown)} of {len(tested)} findings. The page has them all.")
    if len(tested) < len(findings):
        print("Some claims from the literature need other runs: the page says which.")
    print(f"The report is in {printable(arguments.out)}.")
    return 0
