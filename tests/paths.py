"""Where tests find the example books and the public data."""

from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]
EXAMPLES = ROOT / "data" / "examples"
PUBLIC = ROOT.parent / "shared" / "public"

needs_public_data = pytest.mark.skipif(
    not PUBLIC.is_dir(), reason="no public data beside the checkout"
)
