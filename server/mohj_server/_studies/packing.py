"""The stored form of log entries and snapshots. Part of the store's format: never change it.

Four bytes (little-endian) give the length of a JSON object. Its "values" are the plain fields. Its
"arrays" list `[name, NumPy type string, shape]` for the arrays whose raw bytes follow, in order.
"""

import math
from collections.abc import Mapping
from functools import cache
from typing import Any

import numpy as np
import orjson

_ARRAYS = (np.ndarray, np.generic)


@cache
def _type_string(dtype: np.dtype[Any]) -> str:
    if dtype.hasobject:
        raise TypeError("an array of Python objects cannot be stored")
    return dtype.str


def pack(fields: Mapping[str, Any]) -> bytes:
    values, arrays, data = {}, [], []
    for name, value in fields.items():
        if isinstance(value, _ARRAYS):
            arrays.append((name, _type_string(value.dtype), value.shape))
            data.append(value.tobytes())
        else:
            values[name] = value
    header = orjson.dumps({"values": values, "arrays": arrays})
    return b"".join([len(header).to_bytes(4, "little"), header, *data])


def unpack(payload: bytes) -> dict[str, Any]:
    offset = 4 + int.from_bytes(payload[:4], "little")
    header = orjson.loads(payload[4:offset])
    fields: dict[str, Any] = header["values"]
    for name, dtype, shape in header["arrays"]:
        array = np.frombuffer(payload, dtype, math.prod(shape), offset)
        fields[name] = array.reshape(shape).copy()  # aligned and writable
        offset += array.nbytes
    return fields
