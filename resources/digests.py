"""Hashes that depend on values alone, not on a library's version or memory layout."""

import hashlib
import json
from typing import Any


def bytes_digest(content: bytes | memoryview) -> str:
    return hashlib.sha256(content).hexdigest()


def keyed_digest(key: str, content: bytes) -> str:
    """Of remembered work, so that one key's content is not believed under another."""
    digest = hashlib.sha256(key.encode())
    digest.update(content)
    return digest.hexdigest()


def canonical_json(value: Any) -> str:
    """Sorted keys, no spaces, floats in their shortest exact form, and dates as text."""
    return json.dumps(value, sort_keys=True, separators=(",", ":"), default=str)


def json_digest(*values: Any) -> str:
    return bytes_digest(canonical_json(values).encode())
