"""Writing a run's report, workbook and templates into a folder."""

import shutil
import tempfile
from pathlib import Path

from chiusura.pipelines.reporting.filing import write_templates
from chiusura.pipelines.reporting.language import Language
from chiusura.pipelines.reporting.page import render
from chiusura.pipelines.reporting.stored_run import StoredRun
from chiusura.pipelines.reporting.workbook import write_workbook


def write_reports(run: StoredRun, language: Language, folder: Path) -> list[Path]:
    """The paths written. They name the run, so that no run's files replace another's."""
    stem = f"{run.manifest.date}-{run.manifest.id}"
    names = [f"{stem}-{language.code}.html", f"{stem}-{language.code}.xlsx", f"{stem}-templates"]
    folder.mkdir(exist_ok=True)
    # Moved into place only when whole, so that an interruption leaves no half of a file.
    with tempfile.TemporaryDirectory(dir=folder, prefix=".writing-") as drafts:
        page, workbook, templates = (Path(drafts, name) for name in names)
        page.write_text(render(run, language), "utf-8")
        write_workbook(run, language, workbook)
        written = [page.replace(folder / page.name), workbook.replace(folder / workbook.name)]
        if write_templates(run, templates):
            written.append(shutil.copytree(templates, folder / templates.name, dirs_exist_ok=True))
    return written
