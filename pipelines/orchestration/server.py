"""The Dagster UI and daemon, as child processes that end when we do."""

import os
import signal
import socket
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

import dagster as dg

from chiusura.pipelines.orchestration.automation import register_dates
from chiusura.pipelines.orchestration.instance import dagster_home
from chiusura.resources.book import Book
from chiusura.resources.problems import BookError, Problem

HOST = "127.0.0.1"
_GRACE_SECONDS = 20


def serve(book: Book, port: int, extensions: Sequence[Path], automate: bool) -> int:
    _require_free(port)
    home = dagster_home(book)
    with dg.DagsterInstance.from_config(str(home)) as instance:
        register_dates(book, instance)
    environment = os.environ | {
        "DAGSTER_HOME": str(home),
        "DAGSTER_DISABLE_TELEMETRY": "1",
        "CHIUSURA_BOOKS": str(book.folder),
        "CHIUSURA_EXTENSIONS": os.pathsep.join(str(path.resolve()) for path in extensions),
        "CHIUSURA_AUTOMATE": "1" if automate else "0",
        "PYTHONWARNINGS": "ignore",
    }
    command = [sys.executable, "-m", "dagster", "dev", "--host", HOST, "--port", str(port)]
    command += ["--module-name", "chiusura.pipelines.definitions", "--log-level", "warning"]
    for name in ("SIGINT", "SIGTERM", "SIGHUP"):
        if hasattr(signal, name):
            signal.signal(getattr(signal, name), signal.default_int_handler)
    # Dagster imports from its working folder, and nothing in a book may be run.
    with tempfile.TemporaryDirectory() as nowhere:
        child = subprocess.Popen(command, cwd=nowhere, env=environment, start_new_session=True)
        try:
            print(
                f"The Dagster UI is starting at http://{HOST}:{port}. Ctrl-C stops it.", flush=True
            )
            return 1 if child.wait() else 0
        except KeyboardInterrupt:
            return 0
        finally:
            _stop(child)


def _stop(child: "subprocess.Popen[bytes]") -> None:
    child.terminate()
    with suppress(subprocess.TimeoutExpired, KeyboardInterrupt):
        child.wait(_GRACE_SECONDS)
    if hasattr(os, "killpg"):  # whatever it started and left behind is in its process group
        with suppress(ProcessLookupError):
            os.killpg(child.pid, signal.SIGKILL)
    child.wait()


def _require_free(port: int) -> None:
    try:
        socket.create_server((HOST, port)).close()
    except OSError as error:
        raise BookError(
            Problem(f"Port {port} is not free.", "Give another with --port.")
        ) from error
