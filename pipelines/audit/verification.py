"""Checking all that a ledger holds against its hashes. Each line returned names some damage."""

import json
import re
from collections.abc import Iterator

import duckdb
import pyarrow as pa

from chiusura.resources.canonical import column_digests
from chiusura.resources.digests import bytes_digest, keyed_digest
from chiusura.resources.ledger.contents import find_content, load_rows
from chiusura.resources.ledger.database import SQL, Ledger, query, quoted
from chiusura.resources.ledger.files import load_file
from chiusura.resources.ledger.manifests import ID_LENGTH, Chain
from chiusura.resources.ledger.results import find_results

_Uses = dict[str, tuple[str, list[str]]]  # by digest: its name, and the runs that use it
_UNREADABLE = (duckdb.Error, pa.ArrowException, OSError, ValueError, TypeError, LookupError)


def verify(ledger: Ledger, filed_digest: str | None = None) -> list[str]:
    damage: list[str] = []
    for test in (_chain, _stored, _stray_rows, _memos, _views):
        try:
            damage.extend(test(ledger))
        except _UNREADABLE as error:
            damage.append(f"Part of the ledger cannot be read: {str(error).splitlines()[0]}")
    if filed_digest is not None:
        known = ledger.rows("SELECT 1 FROM manifests WHERE starts_with(digest, ?)", filed_digest)
        if not known:
            damage.append(
                f"The digest {filed_digest} is not in the ledger: the latest runs were cut off, "
                "its history was rewritten, or this is another ledger."
            )
    return damage


def _chain(ledger: Ledger) -> Iterator[str]:
    last = None
    for sequence, kind, date, digest, text in ledger.rows("FROM manifests ORDER BY sequence"):
        name = f"{kind} {digest[:ID_LENGTH]} of {date}"
        if bytes_digest(text.encode()) != digest:
            yield f"The manifest of {name} was changed."
        else:
            facts = json.loads(text)
            if [facts["sequence"], facts["kind"], facts["date"]] != [
                sequence,
                kind,
                date and str(date),
            ]:
                yield f"The row of {name} does not agree with its manifest."
            if facts["follows"] != last:
                wanted = str(facts["follows"])[:ID_LENGTH]
                yield f"The run or seal {wanted}, which {name} follows, was deleted or moved."
        last = digest


def _stored(ledger: Ledger) -> Iterator[str]:
    """Every step, table and file: those that a run names, and those that a close might reuse."""
    runs = Chain(ledger).runs()
    results = find_results(ledger, [key for (key,) in ledger.rows("SELECT key FROM steps")])
    contents: _Uses = {key: ("", []) for (key,) in ledger.rows("SELECT content FROM contents")}
    files: _Uses = {key: ("", []) for (key,) in ledger.rows("SELECT file FROM file_parts")}
    users: dict[str, list[str]] = {key: [] for key in results}
    for run in runs:
        named = [(contents, given["content"], name) for name, given in run["inputs"].items()]
        named += [(files, digest, path) for path, digest in run["files"].items()]
        for step in run["steps"]:
            result, digest = results.get(step["key"], (None, None))
            if result is None or digest != step["digest"]:
                yield f"Step {step['step']} of run {run.id} ({run.date}) is missing or was changed."
            else:
                users[step["key"]].append(run.id)
                named += [(contents, key, name) for name, key in result.contents.items()]
        for known, key, name in named:
            known[key] = (name, [*known.get(key, ("", []))[1], run.id])
    for key, (result, digest) in results.items():
        if result.digest != digest:
            yield f"A figure or note of step {result.step} was changed{_in(users[key])}."
    for key, (name, run_ids) in contents.items():
        if fault := _content_fault(ledger, key, name):
            yield f"{fault}{_in(run_ids)}."
    for key, (path, run_ids) in files.items():
        if not _file_is_whole(ledger, key):
            yield f"The stored file {path or key} is missing or was changed{_in(run_ids)}."


def _content_fault(ledger: Ledger, digest: str, name: str) -> str:
    try:
        content = find_content(ledger, digest)
        if content is None or content.digest != digest:
            return f"The record of table {name or digest} is missing or was changed"
        name = f"{content.side}.{content.name}"
        rows = load_rows(ledger, content)
    except _UNREADABLE:
        return f"Table {name} cannot be read"
    if len(rows) != content.row_count:
        return f"Table {name} has {len(rows)} rows in place of {content.row_count}"
    now = dict(column_digests(rows))
    changed = [column.name for column in content.columns if now[column.name] != column.digest]
    return f"Table {name} was changed in column {', '.join(changed)}" if changed else ""


def _file_is_whole(ledger: Ledger, digest: str) -> bool:
    try:
        return bytes_digest(load_file(ledger, digest)) == digest
    except _UNREADABLE:
        return False


def _stray_rows(ledger: Ledger) -> Iterator[str]:
    for side, name in ledger.rows(query("stored_tables")):
        sql = query("stray_rows").format(table=f"{quoted(side)}.{quoted(name)}")
        if count := ledger.rows(sql, side, name)[0][0]:
            yield f"Table {side}.{name} has {count} rows that belong to no version of it."
    for (table,) in ledger.rows(query("stray_step_rows")):
        yield f"Table {table} has rows that belong to no step."


def _memos(ledger: Ledger) -> Iterator[str]:
    found = ledger.execute("SELECT key, digest, value FROM memos")
    while rows := found.fetchmany(256):
        for key, digest, value in rows:
            if keyed_digest(key, value) != digest:
                yield f"The remembered work {key[:ID_LENGTH]} in table memos was changed."


def _views(ledger: Ledger) -> Iterator[str]:
    """A view that was redefined would show an auditor other figures than those that verify.

    DuckDB's versions word a stored view differently, so it is judged by the rows that it gives.
    """
    script = (SQL / "views.sql").read_text("utf-8").replace("OR REPLACE", "TEMPORARY")
    with ledger.connection.cursor() as connection:  # which alone sees the temporary ones
        reference = Ledger(connection)
        reference.execute(script)
        for kind, name in re.findall(r"TEMPORARY (VIEW|MACRO) (\w+)", script):
            read = _rows_of_view if kind == "VIEW" else _words_of_macro
            if read(ledger, name) != read(reference, name):
                yield f"The view {name} is missing or is not the one that chiusura defines."


def _rows_of_view(ledger: Ledger, name: str) -> list[str] | None:
    try:
        return sorted(map(repr, ledger.rows(f"FROM {name}")))
    except duckdb.CatalogException:
        return None


def _words_of_macro(ledger: Ledger, name: str) -> list[str]:
    sql = "SELECT macro_definition FROM duckdb_functions() WHERE function_name = ?"
    definitions = ledger.rows(f"{sql} ORDER BY database_name = 'temp' DESC LIMIT 1", name)
    return sorted(re.findall(r'\w+|[^\w\s()"]', "".join(text for (text,) in definitions)))


def _in(run_ids: list[str]) -> str:
    return f" (run {', '.join(dict.fromkeys(run_ids))})" if run_ids else ""
