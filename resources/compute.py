"""Where kernels run, and which blocks they need not project again."""

import os
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager
from functools import cache
from typing import Any, TypeVar

from threadpoolctl import ThreadpoolController

from chiusura.resources.blocks import Arrays, Blocks, pack, unpack
from chiusura.resources.canonical import ValueDigests
from chiusura.resources.digests import json_digest

Task = TypeVar("Task")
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
    """Does only the tasks whose results are not among the blocks."""

    def __init__(self, blocks: Blocks, mapper: Mapper) -> None:
        self._blocks = blocks
        self._mapper = mapper
        self.done = 0
        self.reused = 0

    def map(self, work: Callable[[Task], Arrays], tasks: Sequence[Task]) -> list[Arrays]:
        if not tasks:
            return []
        digests = ValueDigests()
        keys = [json_digest(digests.of(work), digests.of(task)) for task in tasks]
        results = {key: unpack(packed) for key in set(keys) if (packed := self._blocks.get(key))}
        missing = {key: task for key, task in zip(keys, tasks, strict=True) if key not in results}
        for key, arrays in zip(missing, self._mapper(work, list(missing.values())), strict=True):
            results[key], self._blocks[key] = arrays, pack(arrays)
        self.done += len(missing)
        self.reused += len(tasks) - len(missing)
        return [results[key] for key in keys]
