"""A company's own Python files. They run only when the user names them."""

import importlib.util
import sys
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from types import ModuleType

from chiusura.resources.book import File
from chiusura.resources.digests import bytes_digest
from chiusura.resources.problems import BookError, Problem


def extension_digests(paths: Sequence[Path]) -> dict[str, str]:
    return {name: file.digest for name, file in extension_files(paths).items()}


def extension_files(paths: Sequence[Path]) -> dict[str, File]:
    sources = {path.name: _source(path) for path in paths}
    if len(sources) < len(paths):
        raise BookError(Problem("Two extensions have the same file name.", "Rename one."))
    return {name: File(bytes_digest(text), partial(bytes, text)) for name, text in sources.items()}


def load_extensions(paths: Sequence[Path]) -> tuple[ModuleType, ...]:
    return tuple(_load(path) for path in sorted(paths, key=lambda path: path.name))


def _source(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError as error:
        message = f"The extension cannot be read: {error.strerror}."
        raise BookError(Problem(message, "Give the path of a Python file.", str(path))) from error


def _load(path: Path) -> ModuleType:
    source = _source(path)
    name = f"chiusura_extension_{bytes_digest(source)[:16]}"
    if name not in sys.modules:
        module = importlib.util.module_from_spec(importlib.machinery.ModuleSpec(name, None))
        module.__file__ = str(path.resolve())
        sys.modules[name] = module
        try:
            # From the bytes that were hashed, never from a cached compilation of other bytes.
            exec(compile(source, module.__file__, "exec"), vars(module))
        except Exception as error:
            del sys.modules[name]
            message = f"The extension failed to load: {type(error).__name__}: {error}."
            raise BookError(Problem(message, "Correct its code.", str(path))) from error
    return sys.modules[name]
