"""Where projected blocks are remembered. No run depends on one: any can be made again.

They are files beside the ledger because DuckDB reads, and at each checkpoint rewrites, large
values by the thousand.
"""

import io
import shutil
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any, Protocol

import numpy as np
import pyarrow as pa

from chiusura.resources.digests import keyed_digest

Arrays = Mapping[str, np.ndarray[Any, Any]]
_DIGEST_BYTES, _SIZE_BYTES = 32, 8


class Blocks(Protocol):
    """Packed blocks by key. A dict will do."""

    def get(self, key: str, /) -> bytes | None: ...

    def __setitem__(self, key: str, packed: bytes, /) -> None: ...


class BlockFolder:
    """One file a block, led by its hash. A file that is torn or changed is not believed."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder

    def get(self, key: str) -> bytes | None:
        try:
            stored = (self._folder / key).read_bytes()
        except OSError:
            return None
        packed = stored[_DIGEST_BYTES:]
        return packed if stored[:_DIGEST_BYTES].hex() == keyed_digest(key, packed) else None

    def __setitem__(self, key: str, packed: bytes) -> None:
        with suppress(OSError):  # if the disk is full, the ledger will say so
            self._folder.mkdir(exist_ok=True)
            (self._folder / key).write_bytes(bytes.fromhex(keyed_digest(key, packed)) + packed)

    def clear(self) -> None:
        shutil.rmtree(self._folder, ignore_errors=True)


def pack(arrays: Arrays) -> bytes:
    buffer = io.BytesIO()
    for array in (np.array(list(arrays), dtype=str), *arrays.values()):
        np.save(buffer, array, allow_pickle=False)
    size = buffer.tell().to_bytes(_SIZE_BYTES, "little")
    return size + pa.compress(buffer.getbuffer(), "zstd", asbytes=True)


def unpack(packed: bytes) -> Arrays:
    size = int.from_bytes(packed[:_SIZE_BYTES], "little")
    buffer = io.BytesIO(pa.decompress(packed[_SIZE_BYTES:], size, "zstd", asbytes=True))
    return {name: np.load(buffer) for name in np.load(buffer).tolist()}
