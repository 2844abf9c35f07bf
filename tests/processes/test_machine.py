"""What the machine and its control groups allow, and what kind of host it is."""

import pytest

from portfolio.processes import cgroups, machine
from portfolio.processes.host import model_in

MEGABYTE = 1 << 20


@pytest.fixture
def groups(tmp_path, monkeypatch):
    def mount(memberships, files):
        for name, text in {"self": memberships, **files}.items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(f"{text}\n")
        monkeypatch.setattr(cgroups, "_MEMBERSHIPS", str(tmp_path / "self"))
        monkeypatch.setattr(cgroups, "_MOUNT", str(tmp_path))
        monkeypatch.setattr("os.sched_getaffinity", lambda process: range(64))

    return mount


def test_version_2_counts_the_ancestors_less_what_is_in_use(groups):
    files = {
        "slurm/job/step/memory.max": "max",
        "slurm/job/step/cpu.max": "max 100000",
        "slurm/job/memory.max": 50 * MEGABYTE,
        "slurm/job/memory.current": 40 * MEGABYTE,
        "slurm/job/memory.stat": f"anon 1\nactive_file {MEGABYTE}\ninactive_file {4 * MEGABYTE}",
        "slurm/memory.max": 90 * MEGABYTE,
        "slurm/cpu.max": "350000 100000",
        "slurm/other/memory.max": 1,
    }
    groups("0::/slurm/job/step", files)
    assert (machine.usable_cores(), machine.available_bytes()) == (3, 15 * MEGABYTE)


def test_version_1_has_a_tree_for_each_resource(groups):
    files = {
        "memory/memory.limit_in_bytes": 9223372036854771712,
        "memory/job/memory.limit_in_bytes": 50 * MEGABYTE,
        "memory/job/memory.usage_in_bytes": 30 * MEGABYTE,
        "memory/job/memory.stat": f"inactive_file 0\ntotal_inactive_file {MEGABYTE}",
        "cpu,cpuacct/a:b/cpu.cfs_quota_us": 50000,
        "cpu,cpuacct/a:b/cpu.cfs_period_us": 100000,
        "cpu,cpuacct/cpu.cfs_quota_us": -1,
        "cpu,cpuacct/cpu.cfs_period_us": 100000,
    }
    groups("4:memory:/job/task\n2:cpu,cpuacct:/a:b\n1:name=systemd:/\n0::/", files)
    assert (machine.usable_cores(), machine.available_bytes()) == (1, 21 * MEGABYTE)


def test_a_container_sees_only_the_top_of_its_path(groups):
    groups("4:memory:/docker/f00", {"memory/memory.limit_in_bytes": MEGABYTE})
    assert machine.available_bytes() == MEGABYTE


def test_a_group_over_its_limit_leaves_nothing(groups):
    groups("0::/", {"memory.high": 5, "memory.current": 9})
    assert machine.available_bytes() == 0


@pytest.mark.parametrize("text", ["", "junk", "0 0", "-5"])
def test_what_cannot_be_read_limits_nothing(groups, text):
    groups(text, {"cpu.max": text, "memory.max": text.replace("0 0", "max")})
    assert machine.usable_cores() == 64 and machine.available_bytes() > 50 * MEGABYTE


def arm(*parts):
    return "\n".join(f"processor\t: 0\nCPU implementer\t: 0x41\nCPU part\t: {p}\n" for p in parts)


def test_hosts_are_told_apart():
    assert model_in("cpu family\t: 6\nmodel name\t: Xeon @ 2GHz\nmodel name\t: x") == "Xeon @ 2GHz"
    assert model_in("processor\t: 0\ncpu\t\t: POWER9") == "POWER9"
    assert model_in(arm("0xd0c")) == model_in(arm("0xd0c", "0xd0c")) != model_in(arm("0xd40"))
    assert model_in(arm("0xd05", "0xd0b")) == model_in(arm("0xd0b", "0xd05"))
    assert model_in("") == ""
