"""The bytes of input files. Versions of a file share the parts that they have in common."""

from itertools import pairwise

import numpy as np
import pyarrow as pa

from chiusura.resources.digests import bytes_digest
from chiusura.resources.ledger.database import Ledger, query

_LINES_PER_PART_BITS = 13
_SMALLEST_PART = 1 << 16
_WINDOW = 32
_SCAN = 1 << 24


def has_file(ledger: Ledger, digest: str) -> bool:
    return bool(ledger.rows("SELECT 1 FROM file_parts WHERE file = ? LIMIT 1", digest))


def store_file(ledger: Ledger, digest: str, content: bytes) -> None:
    parts = [memoryview(content)[start:end] for start, end in pairwise(_cuts(content))]
    digests = [bytes_digest(part) for part in parts]
    known = {part for (part,) in ledger.rows("SELECT part FROM parts")}
    new = {key: part for key, part in zip(digests, parts, strict=True) if key not in known}
    packed = [pa.compress(part, "zstd", asbytes=True) for part in new.values()]
    sizes = [len(part) for part in new.values()]
    ledger.append("parts", pa.table({"part": list(new), "size": sizes, "zstd": packed}))
    places = {"file": [digest] * len(parts), "position": range(len(parts)), "part": digests}
    ledger.append("file_parts", pa.table(places))


def load_file(ledger: Ledger, digest: str) -> bytes:
    parts = ledger.rows(query("file_content"), digest)
    return b"".join(pa.decompress(packed, size, "zstd", asbytes=True) for size, packed in parts)


def _cuts(content: bytes) -> list[int]:
    """Cut at line ends chosen by the bytes around them, so that an edit disturbs one part."""
    data = np.frombuffer(content, np.uint8)
    cuts = [0]
    for start in range(_SMALLEST_PART, len(data) - _WINDOW, _SCAN):
        ends = start + np.flatnonzero(data[start : min(start + _SCAN, len(data) - _WINDOW)] == 10)
        mixed = np.zeros(len(ends), np.uint64)
        for offset in range(-_WINDOW, _WINDOW, 2):
            mixed = (mixed + data[ends + offset]) * np.uint64(0x9E3779B97F4A7C15)
        for end in ends[mixed >> np.uint64(64 - _LINES_PER_PART_BITS) == 1].tolist():
            if end - cuts[-1] >= _SMALLEST_PART:
                cuts.append(end + 1)
    return [*cuts, len(data)]
