"""Shuffled CNFgen formulas that resolution cannot refute, beside Kissat.

    python -m benchmarks.specialists [--backend NAME] [--cnfgen COMMAND] [--kissat COMMAND]
    python -m benchmarks.specialists --proof-format drat|dsr [--checker COMMAND]

Every formula is unsatisfiable. Kissat is expected to use up the limit on each. With a proof format,
it gives instead the size of each proof, and the processor time to find it and to check it.
"""

import argparse
import json
import subprocess
import sys
import tempfile
from collections.abc import Mapping, Sequence
from pathlib import Path

from benchmarks.harness import (
    PORTFOLIO,
    SOLVE,
    Timing,
    compare,
    peer,
    print_par2,
    print_table,
    time_command,
)

SEED = 27_182
FORMULAS = {
    "pigeonhole": "php 41 40",
    "functional pigeonhole": "php 41 40 --functional",
    "onto pigeonhole": "php 41 40 --functional --onto",
    "graph pigeonhole": "php 81 80 8",
    "relativised pigeonhole": "rphp 20 30 19",
    "Tseitin": "tseitin 4000 4",
    "parity principle": "parity 41",
    "counting modulo 3": "count 17 3",
    "perfect matching": "matching gnd 401 6",
    "subset cardinality": "subsetcard 120",
    "even colouring": "ec gnd 201 6",
    "complete graph colouring": "kcolor 29 complete 30",
    "clique-colouring": "cliquecoloring 16 10 9",
}
DRAT_FORMULAS = {
    "pigeonhole": "php 26 25",
    "Tseitin": "tseitin 200 4",
    "subset cardinality": "subsetcard 120",
}
CHECK_LIMIT = 600


def generate(cnfgen: Sequence[str], recipe: str, folder: Path) -> Path:
    path = folder / f"{recipe.replace(' ', '_')}.cnf"
    with path.open("wb") as output:
        command = [*cnfgen, "--quiet", "--seed", str(SEED), *recipe.split(), "-T", "shuffle"]
        subprocess.run(command, stdout=output, check=True)
    return path


def cell(run: Timing, limit: float) -> float | str:
    if run.answer:
        return run.seconds
    return f"> {limit:g}" if run.seconds >= limit else "no answer"


def proof_cells(
    file: Path, solve: Sequence[str], checker: Sequence[str], limit: float
) -> tuple[object, ...]:
    proof = file.with_suffix(".proof")
    solving = time_command([*solve, "--json", "--proof", str(proof), str(file)], limit)
    if solving.answer != "UNSAT":
        return "", cell(solving, limit), "", "", ""
    checks = (
        time_command([*PORTFOLIO, "verify", str(file), "--proof", str(proof)], CHECK_LIMIT),
        time_command([*checker, str(file), str(proof)], CHECK_LIMIT),
    )
    times = (run.cpu_seconds if "s VERIFIED" in run.output else "not verified" for run in checks)
    backend = json.loads(solving.output.splitlines()[-1])["backend"]
    return f"`{backend}`", solving.cpu_seconds, proof.stat().st_size / 1e6, *times


def report_proofs(
    files: Mapping[str, Path], solve: list[str], arguments: argparse.Namespace
) -> None:
    command = arguments.checker or f"{arguments.proof_format}-trim"
    solve = [*solve, "--proof-format", arguments.proof_format]
    rows = [
        (name, *proof_cells(file, solve, peer(command), arguments.limit))
        for name, file in files.items()
    ]
    print_table(("formula", "by", "solve (s)", "MB", "`verify` (s)", f"{command} (s)"), rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--backend", help="time this backend instead of the whole portfolio")
    parser.add_argument("--cnfgen", default="cnfgen", help="CNFgen's command")
    parser.add_argument("--kissat", default="kissat", help="Kissat's command")
    parser.add_argument("--limit", type=float, default=5, help="seconds for each run")
    parser.add_argument("--only", default="", help="only the formulas with this in their name")
    parser.add_argument("--jobs", type=int, default=1, help="formulas at a time")
    parser.add_argument("--proof-format", choices=("drat", "dsr"), help="measure proofs instead")
    parser.add_argument("--checker", help="the outside checker (default: drat-trim or dsr-trim)")
    arguments = parser.parse_args()

    recipes = DRAT_FORMULAS if arguments.proof_format == "drat" else FORMULAS
    names = [name for name in recipes if arguments.only in name]
    if not names:
        sys.exit(f"no formula has {arguments.only!r} in its name")
    choice = ["--backend", arguments.backend] if arguments.backend else []
    cnfgen = peer(arguments.cnfgen)
    with tempfile.TemporaryDirectory() as folder:
        files = {name: generate(cnfgen, recipes[name], Path(folder)) for name in names}
        if arguments.proof_format:
            return report_proofs(files, [*SOLVE, *choice], arguments)
        commands = {
            arguments.backend or "portfolio": [*SOLVE, *choice],
            "Kissat": [*peer(arguments.kissat), "-q", "-n"],
        }
        results = compare(commands, list(files.values()), arguments.limit, arguments.jobs)

    rows = [
        (name, f"`{FORMULAS[name]}`", *(cell(run, arguments.limit) for run in runs))
        for name, *runs in zip(names, *results.values(), strict=True)
    ]
    print_table(("formula", "CNFgen", *(f"{solver} (s)" for solver in commands)), rows)
    print()
    print_par2(results, arguments.limit)


if __name__ == "__main__":
    main()
