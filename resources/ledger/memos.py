"""Work that need not be done twice. No run depends on a memo: any can be made again."""

from collections.abc import Mapping, Sequence

import pyarrow as pa

from chiusura.resources.digests import bytes_digest
from chiusura.resources.ledger.database import Ledger


def memo_digest(key: str, value: bytes) -> str:
    return bytes_digest(key.encode() + value)


def find_memos(ledger: Ledger, keys: Sequence[str]) -> dict[str, bytes]:
    """The memos under these keys. One that no longer matches its hash is not believed."""
    sql = "SELECT key, digest, value FROM memos WHERE key IN (SELECT unnest(?::VARCHAR[]))"
    rows = ledger.rows(sql, list(keys))
    return {key: value for key, digest, value in rows if memo_digest(key, value) == digest}


def store_memos(ledger: Ledger, memos: Mapping[str, bytes]) -> None:
    digests = [memo_digest(key, value) for key, value in memos.items()]
    values = pa.array(memos.values(), pa.large_binary())
    ledger.append("memos", pa.table({"key": list(memos), "digest": digests, "value": values}))
