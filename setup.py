"""Maps the top-level folders into the one import name, and compiles every Cython module."""

import compileall
import gc
import os
import sys
from contextlib import nullcontext
from pathlib import Path
from typing import Any
from zipfile import ZipFile

from Cython.Build import cythonize
from setuptools import Extension, find_packages, setup
from setuptools.command.build_ext import build_ext
from setuptools.command.editable_wheel import editable_wheel

FOLDERS = {
    "portfolio": "portfolio",
    "portfolio.features": "features",
    "portfolio.models": "models",
    "portfolio.training_data": "training_data",
}
DIRECTIVES = {
    "language_level": 3,
    "boundscheck": False,
    "wraparound": False,
    "initializedcheck": False,
    "cdivision": True,
    "auto_pickle": False,
    "binding": False,
    "optimize.unpack_method_calls": False,
}
RUNTIME = "portfolio.native.cython_runtime"
"""Holds what Cython would otherwise compile into every module, its memoryviews above all."""
CYTHON_OPTIONS = {
    "build_dir": "build/cython",
    "include_path": ["."],
    "compiler_directives": DIRECTIVES,
    "shared_utility_qualified_name": RUNTIME,
}
COMPILE_FLAGS = ["-O3", "-g0", "-fno-math-errno", "-fno-trapping-math", "-Wno-attributes"]
# Most of the generated code only talks to Python. Its inlined short cuts take long to compile, and
# no inner loop uses them. What Cython marks as small code runs once, on import; Clang ignores that
# attribute.
MACROS = [
    ("CYTHON_FAST_THREAD_STATE", "0"),
    ("CYTHON_USE_DICT_VERSIONS", "0"),
    ("CYTHON_VECTORCALL_TPNEW", "0"),
    ("CYTHON_SMALL_CODE", '__attribute__((optimize("O0")))'),
]
CORES = os.cpu_count() or 1
FINDER_NAME = "_sat_portfolio_editable"
FINDER = """\
import sys
from importlib.machinery import PathFinder


class Finder:
    @staticmethod
    def find_spec(name, path=None, target=None):
        if name not in {packages!a}:
            return None
        usual = PathFinder.find_spec(name, path)
        return usual if usual and usual.origin else PathFinder.find_spec(name, [{root!a}])


sys.meta_path.insert(0, Finder)
"""
"""Finds each of `FOLDERS` in the clone, by the last part of its package's name.

A real package on the path still wins, as another checkout does. A bare folder must not: in the
parent of a clone that is named portfolio, Python would import the clone as an empty package.
"""

# Cython would spend a third of its time on searching its syntax trees for garbage.
gc.set_threshold(500_000)


def extensions() -> list[Extension]:
    return [
        Extension(
            ".".join([package, *source.relative_to(folder).with_suffix("").parts]),
            [str(source)],
            include_dirs=["."],
            define_macros=MACROS,
            extra_compile_args=COMPILE_FLAGS,
        )
        for package, folder in FOLDERS.items()
        for source in sorted(Path(folder).rglob("*.pyx"))
    ]


def runtime() -> Extension:
    source = RUNTIME.replace(".", "/") + ".c"
    return Extension(RUNTIME, [source], extra_compile_args=["-O1", "-g0"])


class BuildWithBytecode(build_ext):
    """Byte-compiles a clone, as pip does a copy that it installs.

    Where Python may not write bytecode, as in many containers, each solve would otherwise compile
    its modules anew, which takes several times as long as an easy formula. Python passes over the
    bytecode of a source that has been edited since.
    """

    def run(self) -> None:
        super().run()
        if self.inplace:
            for folder in FOLDERS.values():
                compileall.compile_dir(folder, quiet=1)


class EditableWithSmallFinder(editable_wheel):
    """The finder of setuptools imports pathlib into every process, a tenth of an easy solve.

    The method is not public. A setuptools that drops it installs its own finder, which works too.
    """

    def _select_strategy(self, *arguments: Any, **keywords: Any) -> Any:
        if self.mode:
            return super()._select_strategy(*arguments, **keywords)
        return SmallFinder()


class SmallFinder(nullcontext[None]):
    def __call__(self, wheel: ZipFile, *built: object) -> None:
        source = FINDER.format(root=str(Path(__file__).resolve().parent), packages=tuple(FOLDERS))
        wheel.writestr(f"{FINDER_NAME}.py", source)
        wheel.writestr(f"{FINDER_NAME}.pth", f"import {FINDER_NAME}\n")


if __name__ == "__main__":
    if not hasattr(os, "fork"):
        sys.exit("Portfolio needs fork, which this system lacks. On Windows, install it in WSL.")
    setup(
        package_dir=FOLDERS,
        packages=[
            *FOLDERS,
            "portfolio.training_data.applications",
            "portfolio.training_data.maxsat",
            *(f"portfolio.{name}" for name in find_packages("portfolio")),
        ],
        include_package_data=False,
        package_data={
            "": ["*.pyi", "py.typed"],
            "portfolio.models": ["*.model", "*.weights", "*.toml", "*.md"],
            "portfolio.reporting": ["templates/*"],
            "portfolio.training_data": ["*.csv", "*/*.csv", "*.md", "*/*.md"],
            "portfolio.training_data.applications": ["*.v"],
        },
        ext_modules=cythonize([runtime(), *extensions()], nthreads=CORES, **CYTHON_OPTIONS),
        cmdclass={"build_ext": BuildWithBytecode, "editable_wheel": EditableWithSmallFinder},
        options={"build_ext": {"parallel": CORES}},
    )
