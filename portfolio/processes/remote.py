"""What runs on a Dask worker. Dask cannot stop a thread, so its thread only minds a fork."""

import marshal
import pickle
import threading
from pkgutil import resolve_name
from typing import Any

from distributed import Status, get_worker

import portfolio
from portfolio.processes.host import host
from portfolio.processes.parcel import Parcel, unpacked
from portfolio.processes.worker import Report, Worker, wait

_POLL_SECONDS = 0.02
# A fork must not inherit a module that another thread has half imported.
_forking = threading.Lock()
_prepared: set[str] = set()


def introduce() -> tuple[str, str]:
    """Every release must keep this name and result, so that it can be told from the others."""
    return portfolio.__version__, host()


def run_job(
    name: str, prepare: str | None, digest: str, content: bytes, arguments: bytes, topic: str
) -> bytes:
    """Gives the job's notes, and then the fields of a `Finished`.

    Each note is also published at once, so that it outlives this worker.
    """
    dask_worker = get_worker()
    key = dask_worker.get_current_task()
    notes: list[bytes] = []

    def job(report: Report) -> Any:
        return work(unpacked(Parcel(digest, content)), *given)

    def is_wanted() -> bool:
        # The scheduler also cancels the tasks of a client that has gone.
        task = dask_worker.state.tasks.get(key)
        is_closing = dask_worker.status in (Status.closing, Status.closed, Status.failed)
        return task is not None and task.state != "cancelled" and not is_closing

    with _forking:
        work, given = resolve_name(name), pickle.loads(arguments)
        if prepare is not None and prepare not in _prepared:
            resolve_name(prepare)()
            _prepared.add(prepare)
        worker = Worker(job)
    try:
        while not worker.finished and is_wanted():
            wait([worker], _POLL_SECONDS)
            while worker.notes:
                notes.append(marshal.dumps(worker.notes.pop(0)))
                dask_worker.log_event(topic, [key, len(notes) - 1, notes[-1]])
        failure = worker.failure if worker.finished else "its worker was shut down"
        was_stopped = not worker.finished
    finally:
        worker.kill()
    return marshal.dumps((was_stopped, notes, worker.result, failure, worker.gave_wrong_answer))
