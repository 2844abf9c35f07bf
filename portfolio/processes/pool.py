"""Opens the pool that the user asked for. Dask is optional and slow, so it is loaded late."""

import importlib.util
from collections.abc import Callable

from portfolio.errors import InputError
from portfolio.processes.jobs import JobPool
from portfolio.processes.local import LocalPool
from portfolio.processes.worker import warn_parent


def open_pool(
    cores: int,
    cluster: str | None,
    prepare: Callable[[], object] | None = None,
    warn: Callable[[str], None] = warn_parent,
) -> JobPool:
    """With the address of a Dask scheduler, its workers stand in for the `cores`.

    `prepare`, importable by name, is called once in each process that forks jobs. It imports what
    they need, which they must not do themselves.
    """
    if cluster is not None:
        return load_cluster_pool()(cluster, prepare, warn)
    if prepare is not None:
        prepare()
    return LocalPool(cores)


def load_cluster_pool() -> Callable[..., JobPool]:
    if importlib.util.find_spec("distributed") is None:
        raise InputError("a cluster needs Dask: pip install distributed")
    from portfolio.processes.cluster import ClusterPool

    return ClusterPool
