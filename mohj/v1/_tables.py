"""Batches of points and results: arrays to messages and back."""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple, TypeVar

import numpy as np
from google.protobuf.message import Message
from numpy.typing import NDArray

from mohj._arrays import Floats, Ints
from mohj._definition import Definition
from mohj._results import Trials
from mohj.v1 import resources_pb2 as pb

# Receivers refuse more than 4 MiB by default. A study's definition may ride along in the rest.
PAGE_BYTES = 2_500_000
MAX_DEFINITION_BYTES = 1_000_000
MAX_ERROR_LENGTH = 4000
_BYTES_PER_ID = 10
# Protobuf's own conversions to and from arrays pay off only above this many values.
_FEW = 40

M = TypeVar("M", bound=Message)
S = TypeVar("S", bound=np.generic)


class Table(NamedTuple):
    """Rows that travel together. A matrix that does not apply has no columns."""

    ids: Ints
    x: Floats
    f: Floats
    g: Floats
    errors: Mapping[int, str]

    def take(self, rows: Any) -> "Table":
        ids = self.ids[rows]
        errors = self.errors and {i: self.errors[i] for i in ids.tolist() if i in self.errors}
        return Table(ids, self.x[rows], self.f[rows], self.g[rows], errors)

    @property
    def _row_bytes(self) -> int:
        return _BYTES_PER_ID + 8 * (self.x.shape[1] + self.f.shape[1] + self.g.shape[1])

    def sizes(self) -> Ints:
        """At least the bytes that each row takes in a message."""
        sizes = np.full(len(self.ids), self._row_bytes)
        if self.errors:
            sizes += [20 + len(self.errors.get(i, "").encode()) for i in self.ids.tolist()]
        return sizes

    def pages(self, most_rows: int | None = None) -> Iterator["Table"]:
        """The rows in parts that each fit in a message; none if there are no rows."""
        rows = len(self.ids)
        fits = not self.errors and rows * self._row_bytes <= PAGE_BYTES
        if fits and 0 < rows <= (most_rows or rows):
            yield self
            return
        ends, start = self.sizes().cumsum(), 0
        while start < rows:
            used = ends[start - 1] if start else 0
            stop = max(int(ends.searchsorted(used + PAGE_BYTES, "right")), start + 1)
            stop = min(stop, start + (most_rows or stop))
            yield self.take(slice(start, stop))
            start = stop


def empty_table(definition: Definition) -> Table:
    widths = definition.space.d, len(definition.objectives), len(definition.constraints)
    x, f, g = (np.empty((0, width)) for width in widths)
    return Table(np.empty(0, np.int64), x, f, g, {})


def points_table(ids: Ints, x: Floats) -> Table:
    return Table(ids, x, x[:, :0], x[:, :0], {})


def results_table(ids: Ints, f: Floats, g: Floats, errors: Mapping[int, str]) -> Table:
    return Table(ids, f[:, :0], f, g, {i: tidy_error(text) for i, text in errors.items()})


def trials_table(trials: Trials) -> Table:
    return Table(trials.ids, trials._codes, trials.f, trials.g, trials.errors)


def tidy_error(text: str) -> str:
    """The end of a text, where a program says why it failed, in a form that protobuf takes."""
    return text[-MAX_ERROR_LENGTH:].encode(errors="replace").decode()


def join_tables(tables: list[Table]) -> Table:
    if len(tables) == 1:
        return tables[0]
    ids, x, f, g = (np.concatenate([table[part] for table in tables]) for part in range(4))
    return Table(ids, x, f, g, {i: text for t in tables for i, text in t.errors.items()})


def points_per_message(variables: int) -> int:
    return max(1, PAGE_BYTES // (_BYTES_PER_ID + 8 * variables))


def _varint(value: int) -> bytes:
    parts = bytearray()
    while value > 0x7F:
        parts.append(value & 0x7F | 0x80)
        value >>= 7
    return bytes(parts) + bytes([value])


def fill(message: M, **matrices: Floats) -> M:
    """Append to repeated double fields.

    A packed field on the wire is a tag, a length and the raw array. Parsing that is about fifty
    times faster than handing protobuf the numbers one by one.
    """
    for field, matrix in matrices.items():
        if matrix.size > _FEW:
            tag = message.DESCRIPTOR.fields_by_name[field].number << 3 | 2
            data = matrix.astype("<f8", copy=False).tobytes()
            message.MergeFromString(_varint(tag) + _varint(len(data)) + data)
        elif matrix.size:
            getattr(message, field).extend(matrix.ravel().tolist())
    return message


def read_matrix(values: Any, rows: int | None, columns: int, field: str) -> Floats:
    count = len(values)
    if rows is None:
        rows = count // max(columns, 1)
        if count != rows * columns:
            raise ValueError(f"{field} has {count} values, which is not whole rows of {columns}")
    elif count != rows * columns:
        raise ValueError(
            f"{field} must have {rows} row(s) of {columns} value(s), got {count} values"
        )
    return _array(values, np.float64).reshape(rows, columns)


def read_ids(values: Any) -> Ints:
    return _array(values, np.int64)


def _array(values: Any, dtype: type[S]) -> NDArray[S]:
    return np.array(values if len(values) > _FEW else values[:], dtype)


def write_points(message: pb.Points, table: Table) -> None:
    fill(message, x=table.x).ids.extend(table.ids.tolist())


def read_points(message: pb.Points, definition: Definition) -> Table:
    ids = read_ids(message.ids)
    return points_table(ids, read_matrix(message.x, len(ids), definition.space.d, "points.x"))


def write_results(message: pb.Results | pb.Trials, table: Table) -> None:
    fill(message, f=table.f, g=table.g).ids.extend(table.ids.tolist())
    for trial, text in table.errors.items():
        message.failures.add(id=trial, message=text)


def read_results(message: pb.Results | pb.Trials, definition: Definition) -> Table:
    """A row for each trial. One that is listed as a failure has no finite row of `f`."""
    ids = read_ids(message.ids)
    f = read_matrix(message.f, len(ids), len(definition.objectives), "results.f")
    g = read_matrix(message.g, len(ids), len(definition.constraints), "results.g")
    if not message.failures:
        return results_table(ids, f, g, {})
    errors = {failure.id: failure.message for failure in message.failures}
    failed = np.array(list(errors), dtype=np.int64)
    f[np.isin(ids, failed) & np.isfinite(f).all(axis=1)] = np.nan
    extra = failed[~np.isin(failed, ids)]
    f, g = (np.vstack([a, np.full((len(extra), a.shape[1]), np.nan)]) for a in (f, g))
    return results_table(np.concatenate([ids, extra]), f, g, errors)


def write_trials(message: pb.Trials, table: Table) -> None:
    write_results(fill(message, x=table.x), table)


def read_trials(message: pb.Trials, definition: Definition) -> Table:
    table = read_results(message, definition)
    return table._replace(x=read_matrix(message.x, len(table.ids), definition.space.d, "trials.x"))
