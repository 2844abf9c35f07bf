"""`portfolio batch`: solves many files, and prints a table or JSON lines."""

import argparse
from collections.abc import Sequence
from contextlib import nullcontext

from portfolio.answering.batch import Batch, BatchRun, FileResult
from portfolio.commands.answers import as_json, json_text
from portfolio.commands.arguments import add_cluster_option, add_literals_option
from portfolio.commands.parser import Parser
from portfolio.commands.solve import add_solving_flags, options_of
from portfolio.commands.terminal import StatusLine, printable, progress_bar
from portfolio.processes.worker import suspended_together
from portfolio.solving.result import Result, cost_text

_LEAST_WIDTHS = (14, 8, 16, 14, 8)
"""Of the columns after the file's."""


def add_arguments(parser: Parser) -> None:
    parser.add_examples(
        "portfolio batch mine/ --timeout 60 --against kissat",
        "portfolio batch mine/ --timeout 60 --csv results.csv",
        notes="The limits hold for each run. After a kill, the same command goes on.\n"
        "The exit code is 1 if a file was unreadable or two answers disagree, else 0.",
    )
    add = parser.add_argument
    add("paths", nargs="+", metavar="PATH", help="a formula, or a folder of them")
    add("--against", metavar="BACKEND", help="also solve each with this backend alone")
    form = parser.add_mutually_exclusive_group().add_argument
    form("--csv", metavar="FILE", help="also write the table to this file; - for stdout")
    form("--json", action="store_true", help="print one JSON object for each formula")
    add_solving_flags(parser)
    add_literals_option(parser, "--assume", "literals taken as true")
    add_cluster_option(parser, "run cube-and-conquer on this Dask scheduler")
    add("--explain", action="store_true", help="say what was picked, and on which features")
    add("-q", "--quiet", action="store_true", help="omit the progress bar")
    add("-n", "--no-model", action="store_true", help="omit the models from JSON")


def run(arguments: argparse.Namespace) -> int:
    line = StatusLine()
    work = BatchRun(arguments.paths, options_of(arguments), arguments.against, line.warn)
    table = _Table(work.files, arguments.against)
    bar = nullcontext(lambda done, total: None) if arguments.quiet else progress_bar("formulas")
    with bar as progress, suspended_together():
        for result in work.results(arguments.csv, progress):
            line.erase()
            if arguments.json:
                print(json_text(_as_json(result, not arguments.no_model)), flush=True)
            elif arguments.csv != "-":
                table.print_row(result)
            for each in filter(None, (result, result.against)):
                _forget_model(each)
    if not arguments.json and arguments.csv != "-":
        _print_summary(work.batch, arguments.backend or "portfolio", arguments.against)
    return int(bool(work.batch.skipped_files or work.batch.disagreements))


def _forget_model(result: Result) -> None:
    """Those of a large folder would fill the memory."""
    result._values = result.model = result.falsified = None


def _as_json(result: FileResult, with_model: bool) -> dict[str, object]:
    against = {"against": as_json(result.against, with_model)} if result.against else {}
    return {"file": result.file, **as_json(result, with_model), **against}


class _Table:
    """Rows are printed as they come. One that needs wider columns gets the heading again."""

    def __init__(self, files: Sequence[str], against: str | None) -> None:
        self._heading = ["file", "answer", "seconds", "backend"]
        self._heading += [against, "seconds"] if against else []
        file_width = max(len(printable(name)) for name in ("file", *files))
        self._widths = [file_width, *_LEAST_WIDTHS][: len(self._heading)]
        self._has_heading = False

    def print_row(self, result: FileResult) -> None:
        row = [printable(result.file), *_cells(result), printable(result.backend or "-")]
        row += _cells(result.against) if result.against else ()
        lengths = (map(len, cells) for cells in (self._heading, row))
        widths = list(map(max, self._widths, *lengths))
        is_new = widths != self._widths or not self._has_heading
        self._widths, self._has_heading = widths, True
        lines = [self._line(self._heading)] * is_new + [self._line(row)]
        lines += [f"  {printable(line)}" for line in result.explanation]
        print("\n".join(lines), flush=True)

    def _line(self, cells: Sequence[str]) -> str:
        columns = zip(cells, self._heading, self._widths, strict=True)
        return "".join(
            f" {cell:>{width}}" if name == "seconds" else f"  {cell:{width}}"
            for cell, name, width in columns
        )[2:].rstrip()


def _cells(result: Result) -> tuple[str, str]:
    cost = "" if result.cost is None else f" {cost_text(result.cost)}"
    return result.status + cost, f"{result.seconds:.2f}"


def _print_summary(batch: Batch, name: str, against: str | None) -> None:
    totals = [(name, batch.solved, batch.par2)]
    totals += [(against, batch.against_solved, batch.against_par2)] if against else []
    for solver, solved, par2 in totals if batch else ():
        score = "PAR2 needs --timeout" if par2 is None else f"PAR2 {par2:.2f} s"
        print("\n" * (solver is name) + f"{solver}: solved {solved} of {len(batch)}, {score}")
    for files, fault in (
        (batch.skipped_files, "unreadable"),
        (batch.disagreements, "answers disagree"),
    ):
        for file in files:
            print(f"{fault}: {printable(file)}")
