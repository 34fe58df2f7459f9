"""Work that need not be done twice. No run depends on a memo: any can be made again."""

from collections.abc import Mapping

import pyarrow as pa

from chiusura.resources.digests import keyed_digest
from chiusura.resources.ledger.database import Ledger


def find_memo(ledger: Ledger, key: str) -> bytes | None:
    """One that no longer matches its hash is not believed."""
    rows = ledger.rows("SELECT digest, value FROM memos WHERE key = ?", key)
    return next((value for digest, value in rows if keyed_digest(key, value) == digest), None)


def store_memos(ledger: Ledger, memos: Mapping[str, bytes]) -> None:
    digests = [keyed_digest(key, value) for key, value in memos.items()]
    values = pa.array(memos.values(), pa.large_binary())
    ledger.append("memos", pa.table({"key": list(memos), "digest": digests, "value": values}))
