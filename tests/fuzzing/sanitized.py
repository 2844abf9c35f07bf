"""Second builds of the modules that read input, with sanitizers and coverage for libFuzzer."""

import subprocess
import sysconfig
from importlib.util import spec_from_file_location
from pathlib import Path

FOLDER = Path("build/fuzzing")
MODULES = (
    *(f"portfolio.formula.{name}" for name in ("cnf", "normalize", "scanner", "weights", "writer")),
    "portfolio.native.memory",
    "portfolio.proofs.checker",
    "portfolio.solving.selector.forest",
    "portfolio.solving.planning.posterior",
)
_FLAGS = "-shared -fPIC -w -O1 -g -fsanitize=address,undefined,fuzzer-no-link"
# An empty vector is a null pointer, and loops over it add 0 to that.
_CHECKS = "-fno-sanitize-recover=all -fno-sanitize=pointer-overflow"


def build():
    from Cython.Build import cythonize

    from setup import CYTHON_OPTIONS, extensions

    FOLDER.mkdir(parents=True, exist_ok=True)
    chosen = [extension for extension in extensions() if extension.name in MODULES]
    for extension in cythonize(chosen, quiet=True, **CYTHON_OPTIONS):
        source, library = Path(extension.sources[0]), FOLDER / f"{extension.name}.so"
        if not library.exists() or library.stat().st_mtime < source.stat().st_mtime:
            flags = [*_FLAGS.split(), *_CHECKS.split(), "-I.", "-I", sysconfig.get_path("include")]
            subprocess.run(["clang", *flags, source, "-o", library], check=True)


class Finder:
    """First in `sys.meta_path`, it puts these builds in the place of the usual ones."""

    @staticmethod
    def find_spec(name, path=None, target=None):
        if name in MODULES:
            return spec_from_file_location(name, (FOLDER / f"{name}.so").absolute())
        return None
