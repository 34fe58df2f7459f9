"""Where Dagster keeps a book's history. The ledger is the record; this folder can be deleted."""

import os
from pathlib import Path

from chiusura.resources.book import Book

_SETTINGS = """\
telemetry:
  enabled: false
nux:
  enabled: false
# One database for all runs, in place of a new one for each.
event_log_storage:
  module: chiusura.pipelines.orchestration.event_log
  class: EventLog
  config:
    base_dir: {events}
# Steps print nothing, and capturing would hide the progress shown on the terminal.
compute_logs:
  module: dagster._core.storage.noop_compute_log_manager
  class: NoOpComputeLogManager
# One run of a book at a time, so that a backfill goes in the order of its dates.
concurrency:
  runs:
    tag_concurrency_limits:
      - key: chiusura/book
        value:
          applyLimitPerUniqueValue: true
        limit: 1
"""


def dagster_home(book: Book) -> Path:
    """DAGSTER_HOME where a deployment sets it, and otherwise a folder in the book."""
    shared = os.environ.get("DAGSTER_HOME")
    home = Path(shared).resolve() if shared else book.folder / ".dagster"
    settings = home / "dagster.yaml"
    if shared and settings.exists():
        return home
    # Written again each time, since the book may have been moved.
    text = _SETTINGS.format(events="'" + str(home / "events").replace("'", "''") + "'")
    if not settings.exists() or settings.read_text("utf-8") != text:
        home.mkdir(parents=True, exist_ok=True)
        draft = home / f"dagster.{os.getpid()}"
        draft.write_text(text, "utf-8")
        draft.replace(settings)
    return home
