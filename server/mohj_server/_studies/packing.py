"""The stored form of log entries and snapshots. Part of the store's format: never change it.

Four bytes (little-endian) give the length of a JSON object. Its "values" are the plain fields. Its
"arrays" list `[name, NumPy type string, shape]` for the arrays whose raw bytes follow, in order.
"""

import json
import math
from collections.abc import Mapping
from typing import Any

import numpy as np

_encode = json.JSONEncoder(separators=(",", ":")).encode


def pack(fields: Mapping[str, Any]) -> bytes:
    values, arrays, data = {}, [], []
    for name, value in fields.items():
        if not isinstance(value, np.ndarray | np.generic):
            values[name] = value
        elif value.dtype.hasobject:
            raise TypeError(f"{name} holds Python objects")
        else:
            arrays.append((name, value.dtype.str, value.shape))
            data.append(value.tobytes())
    header = _encode({"values": values, "arrays": arrays}).encode()
    return b"".join([len(header).to_bytes(4, "little"), header, *data])


def unpack(payload: bytes) -> dict[str, Any]:
    offset = 4 + int.from_bytes(payload[:4], "little")
    header = json.loads(payload[4:offset])
    fields: dict[str, Any] = header["values"]
    for name, dtype, shape in header["arrays"]:
        array = np.frombuffer(payload, dtype, math.prod(shape), offset)
        fields[name] = array.reshape(shape).copy()  # aligned and writable
        offset += array.nbytes
    return fields
