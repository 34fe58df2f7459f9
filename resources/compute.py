"""Where kernels run, and the ledger's memory of the blocks that they have projected."""

import io
import os
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager
from functools import cache
from typing import Any, TypeVar

import numpy as np
import pyarrow as pa
from threadpoolctl import ThreadpoolController

from chiusura.resources.canonical import ValueDigests
from chiusura.resources.digests import json_digest
from chiusura.resources.ledger.store import Store

Task = TypeVar("Task")
Arrays = Mapping[str, np.ndarray[Any, Any]]
Mapper = Callable[[Callable[[Any], Arrays], Sequence[Any]], Iterable[Arrays]]


def in_fixed_order() -> AbstractContextManager[Any]:
    """BLAS splits a long sum among its threads, so its last bit would depend on the cores."""
    limits: AbstractContextManager[Any] = _libraries().limit(limits=1, user_api="blas")
    return limits


@cache
def _libraries() -> ThreadpoolController:
    import scipy.linalg  # noqa: F401 (it brings a BLAS of its own)

    return ThreadpoolController()


def on_threads(workers: int | None) -> Mapper:
    """Kernels release the interpreter's lock, so threads run them side by side."""
    usable = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()

    def run(work: Callable[[Any], Arrays], tasks: Sequence[Any]) -> Iterator[Arrays]:
        with ThreadPoolExecutor(workers or usable) as pool:
            yield from pool.map(work, tasks)

    return run


class RememberingRunner:
    """Does only the tasks whose results the ledger does not hold."""

    def __init__(self, store: Store, mapper: Mapper) -> None:
        self._store = store
        self._mapper = mapper
        self.done = 0
        self.reused = 0

    def map(self, work: Callable[[Task], Arrays], tasks: Sequence[Task]) -> list[Arrays]:
        if not tasks:
            return []
        digests = ValueDigests()
        keys = [json_digest(digests.of(work), digests.of(task)) for task in tasks]
        results = {key: _unpack(value) for key, value in self._store.blocks(keys).items()}
        missing = {key: task for key, task in zip(keys, tasks, strict=True) if key not in results}
        packed = {}
        for key, arrays in zip(missing, self._mapper(work, list(missing.values())), strict=True):
            results[key], packed[key] = arrays, _pack(arrays)
        self._store.keep_blocks(packed)
        self.done += len(missing)
        self.reused += len(tasks) - len(missing)
        return [results[key] for key in keys]


def _pack(arrays: Arrays) -> bytes:
    buffer = io.BytesIO()
    for array in (np.array(list(arrays), dtype=str), *arrays.values()):
        np.save(buffer, array, allow_pickle=False)
    return buffer.tell().to_bytes(8, "little") + pa.compress(buffer.getvalue(), "zstd", True)


def _unpack(value: bytes) -> Arrays:
    size = int.from_bytes(value[:8], "little")
    buffer = io.BytesIO(pa.decompress(value[8:], size, "zstd", asbytes=True))
    return {name: np.load(buffer) for name in np.load(buffer).tolist()}
