"""`portfolio recommend`."""

import argparse
import json
import shlex
from collections import Counter
from dataclasses import asdict

from portfolio.answering.recommend import Recommendation, recommendations
from portfolio.backends.descriptions import describe, solve_flags
from portfolio.commands.arguments import add_maxsat_option
from portfolio.commands.paragraphs import paragraph
from portfolio.commands.parser import Parser
from portfolio.commands.terminal import Activity, StatusLine, printable
from portfolio.errors import InputError


def add_arguments(parser: Parser) -> None:
    parser.add_examples(
        "portfolio recommend inst.cnf",
        "portfolio recommend mine/ --model my.model --json",
    )
    add = parser.add_argument
    add("paths", nargs="+", metavar="PATH", help="formulas, or folders of them")
    add("--model", metavar="FILE", help="what `portfolio train` or `portfolio tune` wrote")
    add_maxsat_option(parser)
    add("--json", action="store_true", help="print one JSON object for each formula")


def run(arguments: argparse.Namespace) -> int:
    line, errors, firsts = StatusLine(), [], Counter[str]()

    def skip(error: InputError) -> None:
        errors.append(error)
        line.say(f"portfolio: {error}")

    with Activity("measuring") as activity:
        for each in recommendations(
            arguments.paths, arguments.model, arguments.maxsat, line.warn, skip
        ):
            text = json.dumps(asdict(each)) if arguments.json else _text(each, arguments.maxsat)
            line.erase()
            print("\n" * bool(firsts and not arguments.json) + text, flush=True)
            firsts[each.ranking[0]["member"]] += 1
            activity.text = f"measuring formula {firsts.total() + 1}"
    if firsts.total() > 1 and not arguments.json:
        tally = ", ".join(f"{name} on {count}" for name, count in firsts.most_common())
        print(f"\nRanked first among these {firsts.total()} formulas: {printable(tally)}.")
    return 1 if errors else 0


def _text(recommendation: Recommendation, maxsat: bool) -> str:
    ranking, best = recommendation.ranking, recommendation.ranking[0]
    lines = [printable(f"{recommendation.file}: use {best['member']}"), ""]
    lines += [paragraph("  - ", reason) for reason in recommendation.reasons] + [""]
    width = max(len(printable(each["member"])) for each in ranking)
    for place, each in enumerate(ranking, 1):
        label = f"  {place:2}. {printable(each['member']):{width}}  "
        lines.append(paragraph(label, describe(each["backend"], each["settings"])))
    if best["backend"] != "command":
        flags = ["--maxsat"] * maxsat + solve_flags(best["backend"], best["settings"])
        command = shlex.join(["portfolio", "solve", _as_argument(recommendation.file), *flags])
        lines += ["", f"  To run the first alone: {printable(command)}"]
    return "\n".join(lines)


def _as_argument(file: str) -> str:
    """A name must not pass for a flag. One that has to be escaped to be shown cannot be pasted."""
    if not file.isprintable():
        return "FILE"
    return f"./{file}" if file.startswith("-") and file != "-" else file
