"""Fuzzes one reader with atheris, under AddressSanitizer and UBSan. See docs/testing.md."""

import argparse
import os
import random
import sys
from pathlib import Path

import atheris

from tests.fuzzing import sanitized
from tests.fuzzing.mutation import mutated

_RUNTIME = str(Path(atheris.path(), "asan_with_fuzzer.so"))
_LONGEST_INPUT = 4096
_HANG_SECONDS = 10


def restart_sanitized():
    sanitized.build()
    settings = {"LD_PRELOAD": _RUNTIME, "ASAN_OPTIONS": "detect_leaks=0", "PYTHONMALLOC": "malloc"}
    os.execve(sys.executable, sys.orig_argv, os.environ | settings)


def fuzz(name, target, options):
    home = sanitized.FOLDER / name
    corpus, scratch = home / "corpus", home / "scratch"
    for folder in (corpus, scratch):
        folder.mkdir(parents=True, exist_ok=True)
    for number, sample in enumerate(target.samples):
        (corpus / f"sample-{number}").write_bytes(sample)

    def mutate(data, longest, seed):
        rng = random.Random(seed)
        if rng.random() < 0.5:
            return atheris.Mutate(data, longest)
        return mutated(rng, data, target.words)[:longest]

    def check(data):
        target.accepts(data, scratch)

    flags = [f"-max_len={_LONGEST_INPUT}", f"-timeout={_HANG_SECONDS}", "-print_final_stats=1"]
    flags += [f"-artifact_prefix={home}/", f"-max_total_time={round(60 * options.minutes)}"]
    atheris.Setup([name, *flags, options.replay or str(corpus)], check, custom_mutator=mutate)
    atheris.Fuzz()


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("target", help="one of those in docs/testing.md")
    parser.add_argument("--minutes", type=float, default=10)
    parser.add_argument("--replay", metavar="FILE", help="run only this input")
    options = parser.parse_args()
    if os.environ.get("LD_PRELOAD") != _RUNTIME:
        restart_sanitized()
    sys.meta_path.insert(0, sanitized.Finder)
    with atheris.instrument_imports(include=["portfolio"]):
        # The reader imports these late, when they would no longer be instrumented.
        import portfolio.formula.foreign
        import portfolio.formula.projection
        import portfolio.formula.wcnf_parser  # noqa: F401
        from tests.fuzzing.targets import TARGETS
    if options.target not in TARGETS:
        parser.error(f"unknown target {options.target}")
    fuzz(options.target, TARGETS[options.target], options)


if __name__ == "__main__":
    main()
