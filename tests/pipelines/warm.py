"""Imported once by the fork server, so that each process that a test starts begins at once."""

import resource
import signal
import sys

import chiusura.pipelines.closing
import chiusura.pipelines.orchestration.execution  # noqa: F401
from chiusura.pipelines.catalogue import catalogue
from tests.pipelines.support import command

catalogue()


def close_quietly(book, file_size_limit):
    if file_size_limit:  # a write past the limit fails as it does on a full disk
        signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
        resource.setrlimit(resource.RLIMIT_FSIZE, (file_size_limit, file_size_limit))
    sys.exit(command("close", book).status)
