"""Version 1: studies, their logs, snapshots and heartbeats. A released migration never changes."""

import sqlalchemy as sa
from alembic import op

revision = "1"
down_revision = None


def _create_child(name: str, *columns: tuple[str, type], ordered: bool = False) -> None:
    op.create_table(
        name,
        sa.Column("study", sa.Integer, sa.ForeignKey("mohj_studies.key", ondelete="CASCADE")),
        sa.Column("position", sa.BigInteger, nullable=False),
        *(sa.Column(column, kind(), nullable=False) for column, kind in columns),
        sa.PrimaryKeyConstraint(*(("study", "position") if ordered else ("study",))),
    )


def upgrade() -> None:
    op.create_table(
        "mohj_studies",
        sa.Column("key", sa.Integer, primary_key=True),
        sa.Column("name", sa.Text, nullable=False, unique=True),
        sa.Column("uid", sa.Text, nullable=False),
        sa.Column("definition", sa.LargeBinary, nullable=False),
        sqlite_autoincrement=True,
    )
    _create_child("mohj_heads", ("summary", sa.LargeBinary))
    _create_child("mohj_entries", ("kind", sa.Text), ("payload", sa.LargeBinary), ordered=True)
    _create_child("mohj_snapshots", ("payload", sa.LargeBinary))
    op.create_table(
        "mohj_heartbeats",
        sa.Column("study", sa.Integer, nullable=False, index=True),
        sa.Column("holder", sa.Text, nullable=False),
        sa.Column("expires", sa.Double, nullable=False),
    )
