"""A ledger as a close uses it: frames kept at hand, and inputs held back until they are sound."""

import gc
import json
from collections.abc import Callable, Iterable, Sequence
from typing import Any

import pandas as pd
import pyarrow as pa
from pandera.pandas import DataFrameSchema

from chiusura.resources.book import File
from chiusura.resources.digests import bytes_digest, canonical_json
from chiusura.resources.frames import empty, key_of
from chiusura.resources.ledger.contents import Content, find_content, load_content, store_content
from chiusura.resources.ledger.database import Ledger, damaged, scratch_ledger
from chiusura.resources.ledger.files import has_file, load_file, store_file
from chiusura.resources.ledger.memos import find_memo, store_memos
from chiusura.resources.ledger.results import StepResult, sound_results, store_result


class Store:
    def __init__(self, ledger: Ledger) -> None:
        self.ledger = ledger
        self._contents: dict[str, Content] = {}
        self._frames: dict[str, pd.DataFrame] = {}
        self._unwritten: dict[str, list[str]] = {}  # each content's key columns
        self._written: set[str] = set()
        self._memos: dict[str, bytes] = {}
        self._unwritten_memos: dict[str, bytes] = {}
        self._results: dict[str, StepResult] = {}
        self._empty: dict[tuple[str, str], Content] = {}

    def hold(self, side: str, schema: DataFrameSchema, frame: pd.DataFrame) -> Content:
        """Name a frame by its values, and keep it in memory."""
        content = Content.of(side, str(schema.name), frame)
        self._contents[content.digest] = content
        self._frames[content.digest] = frame
        if content.digest not in self._written:
            self._unwritten[content.digest] = key_of(schema)
        return content

    def hold_empty(self, side: str, schema: DataFrameSchema) -> Content:
        place = side, str(schema.name)
        if place not in self._empty or self._empty[place].digest not in self._frames:
            self._empty[place] = self.hold(side, schema, empty(schema))
        return self._empty[place]

    def find(self, digest: str) -> Content | None:
        if digest not in self._contents and (content := find_content(self.ledger, digest)):
            self._contents[digest] = content
        return self._contents.get(digest)

    def content(self, digest: str) -> Content:
        content = self.find(digest)
        if content is None or content.digest != digest:
            raise damaged(f"table {digest[:12]}")
        return content

    def frame(self, content: Content) -> pd.DataFrame:
        if content.digest not in self._frames:
            frame = load_content(self.ledger, content)
            self.ledger.release()
            if Content.of(content.side, content.name, frame) != content:
                raise damaged(f"table {content.name}")
            self._frames[content.digest] = frame
        return self._frames[content.digest].copy(deep=False)

    def file(self, digest: str) -> File:
        def read() -> bytes:
            content = load_file(self.ledger, digest)
            if bytes_digest(content) != digest:
                raise damaged(f"file {digest[:12]}")
            return content

        return File(digest, read)

    def result(self, key: str) -> StepResult | None:
        if key not in self._results:
            self.look_up([key])
        return self._results.get(key)

    def look_up(self, keys: Sequence[str]) -> None:
        """Fetch several steps' results at once, ahead of `result`."""
        self._results |= sound_results(self.ledger, keys)

    def recall(self, key: str) -> Any:
        if key not in self._memos and (stored := find_memo(self.ledger, key)):
            self._memos[key] = stored
        return json.loads(self._memos[key]) if key in self._memos else None

    def remember(self, key: str, value: Any) -> None:
        self._memos[key] = self._unwritten_memos[key] = canonical_json(value).encode()

    def memo(self, key: str, make: Callable[[], Any]) -> Any:
        if self.recall(key) is None:
            self.remember(key, make())
        return self.recall(key)

    def keep_result(self, result: StepResult) -> None:
        """Write a step's tables and its key in one transaction."""
        with self.ledger.transaction():
            self._write(result.contents.values())
            store_result(self.ledger, result)
        self.ledger.release()
        self._results[result.key] = result

    def keep_inputs(self, files: Iterable[File], contents: Iterable[str]) -> None:
        with self.ledger.transaction():
            for file in files:
                if not has_file(self.ledger, file.digest):
                    store_file(self.ledger, file.digest, file.read())
            self._write(contents)
        self.keep_memos()
        self.ledger.release()

    def keep_memos(self) -> None:
        store_memos(self.ledger, self._unwritten_memos)
        self._unwritten_memos = {}

    def release(self) -> None:
        """Let go of the frames that the ledger can give back."""
        self._frames = {key: frame for key, frame in self._frames.items() if key in self._unwritten}
        gc.collect()
        pa.default_memory_pool().release_unused()

    def _write(self, digests: Iterable[str]) -> None:
        for digest in digests:
            if digest in self._unwritten:
                content, frame = self._contents[digest], self._frames[digest]
                store_content(self.ledger, content, frame, self._unwritten.pop(digest))
                self._written.add(digest)


class ScratchStore(Store):
    """Starts from nothing, and keeps everything in memory."""

    def __init__(self) -> None:
        super().__init__(scratch_ledger())

    def look_up(self, keys: Sequence[str]) -> None:
        pass

    def recall(self, key: str) -> Any:
        return super().recall(key) if key in self._memos else None

    def keep_result(self, result: StepResult) -> None:
        self._results[result.key] = result
