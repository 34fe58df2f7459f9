"""How a step hands out heavy work without knowing where it runs."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, Protocol, TypeVar

import numpy as np

Task = TypeVar("Task")
Arrays = Mapping[str, np.ndarray[Any, Any]]


class Runner(Protocol):
    def map(self, work: Callable[[Task], Arrays], tasks: Sequence[Task]) -> list[Arrays]:
        """`work(task)` for each task, in order: from the ledger, a thread or a Dask worker.

        `work` is a pure module-level function that returns numeric arrays. A task is built from
        dataclasses, named tuples, pydantic models, arrays, frames and plain values. Its whole
        content is its key in the ledger, so it should hold only what its result depends on.
        """
        ...


class InTurn:
    """Runs each task here and keeps nothing."""

    def map(self, work: Callable[[Task], Arrays], tasks: Sequence[Task]) -> list[Arrays]:
        return [work(task) for task in tasks]
