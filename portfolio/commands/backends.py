"""`portfolio backends`: what each backend can do, and its parameters."""

import argparse
import json
from typing import Any

from portfolio.backends.interface import Backend
from portfolio.backends.outside.conformance import check_backend
from portfolio.backends.parameters import Parameter
from portfolio.backends.registry import ALL_BACKEND_NAMES, get_backend, plugged_in
from portfolio.commands.parser import Parser
from portfolio.commands.terminal import StatusLine
from portfolio.errors import UsageError


def add_arguments(parser: Parser) -> None:
    parser.add_examples(
        "portfolio backends",
        "portfolio backends kissat walksat",
    )
    parser.add_argument("names", nargs="*", metavar="NAME", help="only these backends")
    parser.add_argument("--json", action="store_true", help="print a JSON list")
    parser.add_argument("--check", action="store_true", help="run the conformance suite on them")


def run(arguments: argparse.Namespace) -> int:
    if arguments.check:
        if arguments.json or not arguments.names:
            raise UsageError("--check takes the names of backends, and no --json")
        for name in arguments.names:
            print(f"{name} passed, in {check_backend(name)} runs", flush=True)
        return 0
    backends = [get_backend(name) for name in arguments.names or ALL_BACKEND_NAMES]
    if not arguments.names:
        backends += plugged_in(StatusLine().warn)
    if arguments.json:
        print(json.dumps([_described(backend) for backend in backends], indent=2))
    else:
        print("\n\n".join(_listing(backend) for backend in backends))
    return 0


def _described(backend: Backend) -> dict[str, Any]:
    return {
        "name": backend.name,
        "problem": backend.problem,
        "summary": backend.summary,
        "complete": backend.complete,
        "proofs": backend.writes_proofs,
        "proof_formats": backend.proof_formats,
        "assumptions": backend.takes_assumptions,
        "parameters": [
            {
                "name": parameter.name,
                "type": parameter.type,
                "default": parameter.default,
                "range": parameter.range,
                "choices": parameter.choices or None,
                "help": parameter.help,
                "condition": dict([parameter.condition]) if parameter.condition else None,
            }
            for parameter in backend.parameters
        ],
    }


def _listing(backend: Backend) -> str:
    abilities = {
        "MaxSAT": backend.problem == "maxsat",
        "complete": backend.complete,
        "incomplete": not backend.complete,
        "proofs": backend.writes_proofs,
        "DSR proofs": backend.writes_dsr,
        "assumptions": backend.takes_assumptions,
        "traces": backend.traces,
    }
    able = ", ".join(name for name, present in abilities.items() if present)
    heading = f"{backend.name} ({able})\n  {backend.summary}"
    return "\n".join([heading, *map(_parameter_line, backend.parameters)])


def _parameter_line(parameter: Parameter) -> str:
    notes = [] if parameter.type == "bool" else [parameter.allowed]
    if parameter.condition:
        other, values = parameter.condition
        notes.append(f"when {other} is {' or '.join(str(value).lower() for value in values)}")
    assignment = f"{parameter.name}={str(parameter.default).lower()}"
    return f"    {assignment:28} {parameter.help}" + (f" ({'; '.join(notes)})" if notes else "")
