"""Cost arrays in NumPy's .npy format."""

import io
import math
from tokenize import TokenError
from typing import Any

import numpy as np
from numpy.lib import format as npy
from numpy.typing import NDArray

from orbtour.errors import InputError


def is_npy(data: bytes) -> bool:
    return data.startswith(npy.MAGIC_PREFIX)


def parse_npy(data: bytes, name: str) -> NDArray[Any]:
    """Return the array of real numbers in a file. Its header is checked before it is believed."""
    stream = io.BytesIO(data)
    try:
        first_version = npy.read_magic(stream) == (1, 0)
        read_header = npy.read_array_header_1_0 if first_version else npy.read_array_header_2_0
        shape, by_columns, dtype = read_header(stream)
    except (ValueError, SyntaxError, TypeError, TokenError):
        raise InputError("is not a .npy file, or its header is cut off", name) from None
    if dtype.kind not in "biuf":
        raise InputError(f"holds values of type {dtype}, not real numbers", name)
    needed, found = math.prod(shape) * dtype.itemsize, len(data) - stream.tell()
    if found != needed or min(shape, default=0) < 0:
        fault = "is cut off" if found < needed else "is damaged"
        raise InputError(f"{fault}: shape {shape} needs {needed:,} bytes, not {found:,}", name)
    values = np.frombuffer(data, dtype, offset=stream.tell())
    return values.reshape(shape, order="F" if by_columns else "C")
