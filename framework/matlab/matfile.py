"""The variables of a MAT-file."""

import io
import math
import struct
import warnings
import zlib
from collections.abc import Iterator
from typing import Any

import numpy as np

from framework.matlab import limits
from framework.matlab.errors import Exhausted, MatlabError
from framework.matlab.values import Unavailable, Value

_ARRAY, _PACKED = 14, 15
_CELL, _STRUCT, _CHAR, _NUMERIC = 1, 2, 4, range(6, 16)
_TYPES = {1: "i1", 2: "u1", 3: "i2", 4: "u2", 5: "i4", 6: "u4", 7: "f4", 9: "f8", 12: "i8", 13: "u8"}
_TYPES |= {16: "u1", 17: "u2", 18: "u4"}  # Unicode


def is_matfile(content: bytes) -> bool:
    return content.startswith(b"MATLAB") or content[124:128] in (b"\x00\x01IM", b"\x01\x00MI")


def read_matfile(content: bytes) -> dict[str, Value]:
    """Numbers, text, cell arrays and structures. Any other variable is `Unavailable`.

    Versions 5 to 7 are read here because SciPy's compiled reader trusts the sizes in a file: damage can crash it.
    """
    if content.startswith(b"MATLAB 7.3"):
        raise MatlabError("This MAT-file has version 7.3, which is not read. Save it again with the option -v7.")
    try:
        if not is_matfile(content):
            return _version_4(content)
        reader = _Reader("<" if content[126:128] == b"IM" else ">")
        found = (reader.array(body, 0) for _, body in reader.elements(memoryview(content)[128:]))
        return {name: value for name, value in found if name}
    except (ValueError, TypeError, LookupError, ArithmeticError, struct.error, zlib.error, StopIteration, RuntimeError):
        raise MatlabError("This is not a MAT-file, or it is damaged.") from None


def _version_4(content: bytes) -> dict[str, Value]:
    from scipy.io import loadmat
    from scipy.io.matlab import MatReadError, matfile_version

    try:
        if matfile_version(io.BytesIO(content))[0]:
            raise ValueError
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            found = loadmat(io.BytesIO(content))
    except (MatReadError, MemoryError, OSError):
        raise ValueError from None
    return {name: _tidy(x + 0.0) for name, x in found.items() if isinstance(x, np.ndarray) and x.dtype.kind in "fciu"}


def _tidy(array: np.ndarray) -> Value:
    return array.item() if array.size == 1 else array


class _Reader:
    """A file is a row of elements, each with a type and a length. An array is an element that holds others."""

    def __init__(self, order: str) -> None:
        self.order, self.room = order, limits.BYTES

    def _take(self, size: int) -> None:
        self.room -= size
        if self.room < 0:
            raise Exhausted(f"Unpacked, this MAT-file holds more than the limit of {limits.BYTES:,} bytes.")

    def elements(self, data: memoryview, *, packed: bool = False) -> Iterator[tuple[int, memoryview]]:
        at = 0
        while at < len(data):
            self._take(200)
            kind, size = struct.unpack_from(f"{self.order}II", data, at)
            if kind >> 16:  # a small element shares eight bytes with its tag
                yield kind & 0xFFFF, data[at + 4 : at + 4 + (kind >> 16)]
                at += 8
                continue
            if len(body := data[at + 8 : at + 8 + size]) < size:
                raise ValueError
            at += 8 + size + (0 if kind == _PACKED else -size % 8)
            if kind == _PACKED and not packed:
                unpacker = zlib.decompressobj()
                self._take(len(inner := unpacker.decompress(body, self.room + 1)))
                if not unpacker.eof:
                    raise ValueError
                yield from self.elements(memoryview(inner), packed=True)
            else:
                yield kind, body

    def _numbers(self, element: tuple[int, memoryview]) -> Any:
        array = np.frombuffer(element[1], self.order + _TYPES[element[0]])
        self._take(array.size * (8 - array.itemsize))
        return array

    def array(self, body: memoryview, depth: int) -> tuple[str, Value]:
        if not body:
            return "", np.empty((0, 0))
        parts = self.elements(body)
        flags = int(self._numbers(next(parts))[0])
        kind = flags & 0xFF
        size = () if kind == 17 else tuple(map(int, self._numbers(next(parts))))  # an object has no size
        name, count = bytes(next(parts)[1]).decode("latin-1"), math.prod(size)
        if kind != 17 and (len(size) < 2 or min(size) < 0 or max(size) > limits.BYTES):
            raise ValueError
        if kind in _NUMERIC:
            array = self._numbers(next(parts)).astype(bool if flags & 0x200 else float)
            array = array + 1j * self._numbers(next(parts)) if flags & 0x800 else array
            return name, _tidy(array.reshape(size, order="F"))
        if kind == _CHAR:
            element = next(parts)
            codes = list(map(ord, bytes(element[1]).decode())) if element[0] == 16 else self._numbers(element)
            letters = np.minimum(np.array(codes, np.uint32), 0xD7FF).view("<U1")
            return name, "".join(letters) if size[0] <= 1 else letters.reshape(size, order="F")
        if kind == _CELL and depth < limits.NESTING:
            contents = [self.array(inner, depth + 1)[1] for _, inner in parts]
            return name, np.fromiter(contents, object, len(contents)).reshape(size, order="F")
        if kind == _STRUCT and count == 1 and depth < limits.NESTING:
            width, names = int(self._numbers(next(parts))[0]), bytes(next(parts)[1])
            fields = [names[at : at + width].partition(b"\0")[0].decode() for at in range(0, len(names), width or 1)]
            return name, {
                field: self.array(inner, depth + 1)[1] for field, (_, inner) in zip(fields, parts, strict=True)
            }
        what = {_STRUCT: "an array of structures", 5: "a sparse matrix"}.get(kind, "an object")
        return name, Unavailable(MatlabError(f"{name or 'A part of a MAT-file'} is {what}, which is not read."))
