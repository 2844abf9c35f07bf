"""The TOML file in which users add members: backends with settings, or solvers of their own."""

import tomllib
from typing import Any

from portfolio.backends.interface import Backend
from portfolio.backends.parameters import resolve
from portfolio.backends.registry import get_backend
from portfolio.errors import InputError, UsageError, unknown_name
from portfolio.files import AnyPath
from portfolio.formula.streams import read_text
from portfolio.solving.member import COMMAND, Member


def read_members(path: AnyPath) -> list[tuple[Member, Backend]]:
    return members_of(read_toml(path), path, allows_commands=True)


def read_toml(path: AnyPath) -> dict[str, Any]:
    text = read_text(path)
    try:
        return tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path}: not valid TOML: {error}") from None


def members_of(
    document: dict[str, Any], path: AnyPath, allows_commands: bool
) -> list[tuple[Member, Backend]]:
    tables = document.get("members")
    if set(document) != {"members"} or not isinstance(tables, dict):
        raise InputError(f"{path}: expected only tables named [members.NAME]")
    members = []
    for name, table in tables.items():
        try:
            if not allows_commands and isinstance(table, dict) and "command" in table:
                raise UsageError("tuned settings cannot hold a command")
            members.append(_member(name, table))
        except UsageError as error:
            raise InputError(f"{path}: member {name}: {error}") from None
    return members


def _member(name: str, table: Any) -> tuple[Member, Backend]:
    if not isinstance(table, dict) or ("command" in table) == ("backend" in table):
        raise UsageError("give either a backend or a command")
    allowed = ("command", "complete") if "command" in table else ("backend", "set")
    for key in table.keys() - allowed:
        raise unknown_name("key", key, allowed)
    if "command" in table:
        # Only now, since tuned settings come this way too, and their runs may be short.
        from portfolio.backends.outside.command import command_backend

        words = _command_words(table["command"])
        if not isinstance(complete := table.get("complete", False), bool):
            raise UsageError("complete must be true or false")
        return Member(name, COMMAND, {}), command_backend(name, words, complete)
    backend, given = get_backend(str(table["backend"])), table.get("set", {})
    if not isinstance(given, dict):
        raise UsageError("set must be a table of parameters")
    settings = resolve(backend.parameters, given)
    return Member(name, backend.name, {key: settings[key] for key in given}), backend


def _command_words(command: Any) -> list[str]:
    import shlex
    import shutil

    try:
        words = shlex.split(command) if isinstance(command, str) else list(map(str, command))
    except (TypeError, ValueError) as error:
        raise UsageError(f"the command is neither a line nor a list of words: {error}") from None
    if not words or shutil.which(words[0]) is None:
        raise UsageError(f"no such program: {' '.join(words[:1])}")
    return words
