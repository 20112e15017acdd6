"""Brings a store's schema up to this release's, or refuses a newer one."""

from pathlib import Path

import sqlalchemy as sa

from mohj_server._errors import StartupError
from mohj_server._store.database import Database
from mohj_server._store.schema import VERSION, VERSION_TABLE

# Any number will do, so long as every release uses the same: "mohj" in ASCII.
_MIGRATION_LOCK = 0x6D6F686A


def _is_current(connection: sa.Connection, database: Database) -> bool:
    if not sa.inspect(connection).has_table(VERSION_TABLE):
        return False
    found = connection.scalar(
        sa.select(sa.column("version_num")).select_from(sa.table(VERSION_TABLE))
    )
    if found is not None and not (found.isdecimal() and int(found) <= VERSION):
        raise StartupError(
            f"the store {database.label} has format {found}, from a newer release of MOHJ; "
            f"this one reads up to format {VERSION}, and has left it untouched"
        )
    return bool(found == str(VERSION))


def migrate(database: Database) -> None:
    with database.reading() as connection:
        current = _is_current(connection, database)
    database.prepare_for_writing()
    if current:
        return
    # Alembic takes a while to import, and most starts do not need it.
    from alembic import command
    from alembic.config import Config

    config = Config()
    folder = str(Path(__file__).with_name("migrations"))
    config.set_main_option("script_location", folder.replace("%", "%%"))
    # One transaction under a lock: of replicas that start together, one migrates and the rest wait.
    with database.writing() as connection:
        if not database.is_sqlite:
            connection.execute(sa.select(sa.func.pg_advisory_xact_lock(_MIGRATION_LOCK)))
        if not _is_current(connection, database):
            config.attributes["connection"] = connection
            command.upgrade(config, "head")
