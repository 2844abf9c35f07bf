"""The kind of machine that this is."""

import os
import sys
from collections import defaultdict
from contextlib import suppress
from functools import cache

_NAME_FIELDS = ("model name", "cpu model", "uarch", "cpu")
"""Of x86, MIPS, RISC-V and POWER."""


@cache
def host() -> str:
    """The processor's model, which says whether two timings compare."""
    name = ""
    if sys.platform == "darwin":
        with suppress(OSError), os.popen("/usr/sbin/sysctl -n machdep.cpu.brand_string") as reply:
            name = reply.read().strip()
    with suppress(OSError), open("/proc/cpuinfo", errors="replace") as file:
        name = model_in(file.read())
    return name or os.uname().machine


def model_in(cpuinfo: str) -> str:
    fields = defaultdict(list)
    for line in cpuinfo.splitlines():
        field, _, value = line.partition(":")
        fields[field.strip().lower()].append(value.strip())
    # ARM gives numbers for the maker and the design, and one chip may mix several designs.
    if designs := sorted(set(zip(fields["cpu implementer"], fields["cpu part"], strict=False))):
        return "ARM " + " + ".join(f"implementer {maker} part {part}" for maker, part in designs)
    return next((fields[field][0] for field in _NAME_FIELDS if fields[field]), "")
