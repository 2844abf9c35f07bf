"""What a run store and a study must pass before any long work starts."""

import sqlite3


def require_intact(database: sqlite3.Connection) -> None:
    """Writing to a damaged file would spoil what can still be saved of it."""
    if database.execute("PRAGMA integrity_check(1)").fetchone()[0] != "ok":
        raise sqlite3.DatabaseError("the file is damaged")


def rehearse_write(database: sqlite3.Connection) -> None:
    """Finds a read-only file or folder, or a full disk, before there is anything to lose."""
    version = database.execute("PRAGMA user_version").fetchone()[0]
    database.execute(f"PRAGMA user_version = {version}")
    database.rollback()
