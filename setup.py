"""Maps the top-level folders into the one import name, and compiles every Cython module."""

import gc
import os
import sys
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, find_packages, setup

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


if __name__ == "__main__":
    if not hasattr(os, "fork"):
        sys.exit("Portfolio needs fork, which this system lacks. On Windows, install it in WSL.")
    setup(
        package_dir=FOLDERS,
        packages=[
            *FOLDERS,
            "portfolio.training_data.maxsat",
            *(f"portfolio.{name}" for name in find_packages("portfolio")),
        ],
        include_package_data=False,
        package_data={
            "": ["*.pyi", "py.typed"],
            "portfolio.models": ["*.model", "*.weights", "*.toml", "*.md"],
            "portfolio.reporting": ["templates/*"],
            "portfolio.training_data": ["*.csv", "*/*.csv", "*/*/*.csv", "*.md"],
        },
        ext_modules=cythonize([runtime(), *extensions()], nthreads=CORES, **CYTHON_OPTIONS),
        options={"build_ext": {"parallel": CORES}},
    )
