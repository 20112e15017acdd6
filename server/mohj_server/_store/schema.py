"""The tables as the latest migration leaves them."""

import sqlalchemy as sa

VERSION = 1
VERSION_TABLE = "mohj_version"

metadata = sa.MetaData()


def _study_key() -> sa.Column[int]:
    parent = sa.ForeignKey("mohj_studies.key", ondelete="CASCADE")
    return sa.Column("study", sa.Integer, parent, primary_key=True)


studies = sa.Table(
    "mohj_studies",
    metadata,
    sa.Column("key", sa.Integer, primary_key=True),
    sa.Column("name", sa.Text, nullable=False, unique=True),
    sa.Column("uid", sa.Text, nullable=False),
    sa.Column("definition", sa.LargeBinary, nullable=False),
    # A server may still hold a deleted study's key, so none may be used twice.
    sqlite_autoincrement=True,
)

# Apart from the studies, since SQLite rewrites a whole row, definition and all, on each update.
heads = sa.Table(
    "mohj_heads",
    metadata,
    _study_key(),
    sa.Column("summary", sa.LargeBinary, nullable=False),
    sa.Column("position", sa.BigInteger, nullable=False),
)

entries = sa.Table(
    "mohj_entries",
    metadata,
    _study_key(),
    sa.Column("position", sa.BigInteger, primary_key=True),
    sa.Column("kind", sa.Text, nullable=False),
    sa.Column("payload", sa.LargeBinary, nullable=False),
)

# Only a cache: deleting a row costs a longer load and nothing else.
snapshots = sa.Table(
    "mohj_snapshots",
    metadata,
    _study_key(),
    sa.Column("position", sa.BigInteger, nullable=False),
    sa.Column("payload", sa.LargeBinary, nullable=False),
)

# Renewals of the leases of live streams. They would swamp the log, and mean nothing once past.
heartbeats = sa.Table(
    "mohj_heartbeats",
    metadata,
    sa.Column("study", sa.Integer, nullable=False, index=True),
    sa.Column("holder", sa.Text, nullable=False),
    sa.Column("expires", sa.Double, nullable=False),
)
