"""Starts and ends child processes in steps that no exception can cut short.

Python runs a signal's handler between any two instructions, so Ctrl-C can come after a fork but
before anything holds the child, or at the start of the `finally` that should end it. It runs none
inside compiled code. So here a child is started and recorded in one step, and `owns_workers` ends
it in another.
"""

cimport cython
from cpython.exc cimport PyErr_CheckSignals
from libc.errno cimport errno
from libc.signal cimport SIGCONT, SIGKILL
from posix.resource cimport rusage
from posix.types cimport off_t, pid_t
from posix.unistd cimport SEEK_END, _exit, close, fork, getpid, getppid, lseek, pread

import os
import sys
from contextvars import ContextVar
from functools import wraps
from time import monotonic

cdef extern from "Python.h":
    void PyOS_BeforeFork()
    void PyOS_AfterFork_Parent()
    void PyOS_AfterFork_Child()

cdef extern from "portfolio/native/forking.h" nogil:
    ctypedef struct HeldSignals:
        pass
    void hold_signals(HeldSignals* held, bint is_main_thread)
    void release_signals(HeldSignals* held, bint is_parent)
    bint ask_for_death_signal(int number)
    void become_subreaper()
    void start_watching(pid_t parent)
    int open_memory_file()
    void ask_to_end(pid_t child)
    pid_t finish_off(pid_t child, int pipe, int* status, rusage* usage)
    void become_worker()
    void add_dependent(pid_t child, int pipe)
    void end_dependents()

cdef enum:
    LAST_WORDS_BYTES = 512

cdef set _living = set()
cdef object _owned = ContextVar("the children of the innermost owner", default=None)


@cython.final
cdef class Child:
    """A fork that calls `serve(pipe, errors)` with the stop signals blocked, and then exits.

    The parent reads the other end of `pipe`. What the child writes to `errors`, unless that is -1,
    becomes its `last_words`.

    It dies with its parent. Linux kills it when the calling thread ends, even while it is paused.
    Other systems have no such signal, so there the child keeps watch itself.
    """

    cdef readonly pid_t pid
    cdef readonly int pipe
    cdef public bint paused
    # These have their values once it has ended.
    cdef readonly object ended_at, cpu_seconds, last_words
    cdef readonly int exit_code
    cdef int errors
    cdef set owner

    def __init__(self, serve, bint by_signal=True):
        cdef HeldSignals held
        cdef pid_t parent = getpid()
        cdef int sending_end = -1
        self.pipe = self.errors = -1
        self.owner = _owned.get()
        hold_signals(&held, _is_main_thread())
        try:
            # Python would drop what a handler raises inside the hooks that run around a fork.
            PyErr_CheckSignals()
            self.pipe, sending_end = os.pipe()
            self.errors = open_memory_file()
            self.pid = _fork(parent, by_signal)
            if self.pid == 0:
                release_signals(&held, False)
                become_worker()
                try:
                    _living.clear()
                    _owned.set(None)
                    serve(sending_end, self.errors)
                finally:
                    end_dependents()
                    _exit(0)
            _living.add(self)
            add_dependent(self.pid, self.pipe)
            if self.owner is not None:
                self.owner.add(self)
        finally:
            if sending_end >= 0:
                close(sending_end)
            if self.pid == 0:
                self._close_files()
            release_signals(&held, True)

    cdef void _close_files(self) noexcept:
        if self.pipe >= 0:
            close(self.pipe)
        if self.errors >= 0:
            close(self.errors)
        self.pipe = self.errors = -1

    cdef _reap(self):
        cdef int status = 0
        cdef rusage usage
        cdef pid_t reaped
        _living.remove(self)
        if self.owner is not None:
            self.owner.discard(self)
        self.ended_at = monotonic()
        with nogil:
            reaped = finish_off(self.pid, self.pipe, &status, &usage)
        self.last_words = _tail(self.errors)
        self._close_files()
        # It fails if the application ignores SIGCHLD, or reaps children itself.
        if reaped > 0:
            self.exit_code = os.waitstatus_to_exitcode(status)
            self.cpu_seconds = usage.ru_utime.tv_sec + usage.ru_stime.tv_sec + 1e-6 * (
                usage.ru_utime.tv_usec + usage.ru_stime.tv_usec
            )


cdef bint _is_main_thread() except -1:
    threading = sys.modules.get("threading")
    return hasattr(threading, "main_thread") and (
        threading.main_thread().ident == threading.get_ident()
    )


cdef pid_t _fork(pid_t parent, bint by_signal) except -1:
    PyOS_BeforeFork()
    cdef pid_t child = fork()
    cdef int error = errno
    if child != 0:
        PyOS_AfterFork_Parent()
        if child < 0:
            raise OSError(error, os.strerror(error))
        return child
    if not (by_signal and ask_for_death_signal(SIGKILL)):
        start_watching(parent)
    if getppid() != parent:
        _exit(1)
    PyOS_AfterFork_Child()
    return 0


cdef bytes _tail(int file):
    cdef char text[LAST_WORDS_BYTES]
    cdef off_t start = max(lseek(file, 0, SEEK_END) - <off_t>LAST_WORDS_BYTES, 0)
    return text[:max(pread(file, text, LAST_WORDS_BYTES, start), 0)]


def end_children(children):
    """Signals them all before it waits for any, since freeing gigabytes takes a while.

    SIGTERM ends an ordinary child at once, and lets one with children of its own end those first.
    """
    cdef Child child
    cdef list living = [child for child in children if child in _living]
    for child in living:
        ask_to_end(child.pid)
    for child in living:
        if child in _living:
            child._reap()


def living_children():
    return list(_living)


def owns_workers(function):
    """Every child that `function` starts in its own thread has ended when it returns or raises.

    It is a decorator because an exception can come between a `with` block and its `__exit__`.
    """
    @cython.binding(True)
    def owning(*arguments, **keywords):
        owned = set()
        outer = _owned.set(owned)
        try:
            return function(*arguments, **keywords)
        finally:
            _owned.reset(outer)
            end_children(owned)

    return wraps(function)(owning)


def die_with_parent():
    ask_for_death_signal(SIGKILL)


def outlive_parent():
    """From now on the parent's death sends SIGCONT, which reaches even a paused process.

    This process also adopts the orphans among its descendants, so that it can find and end them.
    """
    ask_for_death_signal(SIGCONT)
    become_subreaper()
