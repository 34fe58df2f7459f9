"""Copying some runs into a new ledger. DuckDB gives back a file's space in no other way."""

from collections.abc import Collection, Iterable
from typing import Any

from chiusura.resources.ledger.database import Ledger, query, quoted
from chiusura.resources.ledger.manifests import Chain, Manifest


def with_openings(chain: Chain, runs: Iterable[Manifest | None]) -> list[Manifest]:
    """These runs, and those that they open from, back to the book's first date."""
    needed: dict[str, Manifest] = {}
    for run in runs:
        while run and run.id not in needed:
            needed[run.id], run = run, chain.opening_of(run)
    return list(needed.values())


def copy_runs(source: Ledger, target: Ledger, runs: Collection[Manifest], why: str) -> list[str]:
    """Copy every manifest, but only these runs' steps, tables and files. Gives the ids left out."""

    def wanted(table: str, column: str, values: Iterable[Any]) -> Any:
        sql = f"SELECT * FROM {table} WHERE {column} IN (SELECT unnest(?))"
        return source.connection.sql(sql, params=[list(values) or [None]]).to_arrow_table()

    def copy(table: str, column: str, values: Iterable[Any]) -> Any:
        rows = wanted(table, column, values)
        target.append(table, rows)
        return rows

    keys = [step["key"] for run in runs for step in run["steps"]]
    files = [key for run in runs for key in (*run["files"].values(), *run["extensions"].values())]
    with target.transaction():
        target.append("manifests", source.connection.table("manifests").to_arrow_table())
        copy("parts", "part", copy("file_parts", "file", files)["part"].to_pylist())
        for table in ("steps", "step_figures", "step_findings", "step_controls"):
            copy(table, "key", keys)
        contents = copy("step_tables", "key", keys)["content"].to_pylist()
        contents += [given["content"] for run in runs for given in run["inputs"].values()]
        copy("contents", "content", contents)
        chunks = copy("content_chunks", "content", contents)["chunk"].to_pylist()
        copy("chunks", "chunk", chunks)
        for side, name in source.rows(query("stored_tables")):
            table = f"{quoted(side)}.{quoted(name)}"
            target.connection.register("kept_rows", wanted(table, "_chunk", chunks))
            target.execute(f"CREATE TABLE {table} AS FROM kept_rows")
            target.connection.unregister("kept_rows")
        chain, kept = Chain(target), {run.id for run in runs}
        left_out = [run.id for run in chain.runs() if run.id not in kept]
        if left_out:
            chain.append("prune", None, {"runs": left_out, "reason": why})
    target.connection.checkpoint()
    return left_out
