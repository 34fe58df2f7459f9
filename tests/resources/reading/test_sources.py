import subprocess
import sys

import pytest

from chiusura.resources.problems import BookError
from chiusura.resources.reading.sources import is_book_file, read_toml, size_problem

SETTINGS = 'name = "Società Vita"\r\n[tax]\r\nrate = 0.24\r\n'


@pytest.mark.parametrize(
    "path",
    ["company.toml", "2025-12-31/Policies.XLSX", "mortality/a.xml", "2025-12-31/triangles/a.csv"],
)
def test_inputs(path):
    assert is_book_file(path)


@pytest.mark.parametrize(
    "path",
    [
        "reports/a.xlsx",
        "ledger.duckdb",
        "~$lapse.xlsx",
        "._lapse.csv",
        "expected.csv",
        "README.txt",
    ],
)
def test_what_is_no_input(path):
    assert not is_book_file(path)


def test_size_limits():
    assert size_problem("policies.csv", 2**30) is None
    assert "limit is 2,048 MiB" in size_problem("policies.csv", 2**32).message
    assert "limit is 64 MiB" in size_problem("table.XML", 2**27).message


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_settings_in_any_usual_encoding(encoding):
    settings = read_toml("company.toml", SETTINGS.encode(encoding))
    assert settings == {"name": "Società Vita", "tax": {"rate": 0.24}}


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"[tax]\nrate = 0,24", "Line 2 .* decimal point"),
        (b"[tax]\nrate = 24%", "0.025 for 2.5%"),
        ("name = “Alpha”".encode(), "straight quotes"),
        (b"kind = life", "double quotes"),
        (b"a = 1\na = 2", "once"),
        ('name = "Жизнь"'.encode("cp1251"), "Save it as UTF-8"),
        ('name = "è più"\n'.encode() + b"# \xe8", "row 2: .* mixes encodings"),
        (b"a = " + b"[" * 5000, "company.toml"),
    ],
    ids=range(8),
)
def test_bad_settings_name_their_cause(content, cause):
    with pytest.raises(BookError, match=cause):
        read_toml("company.toml", content)


def test_nothing_heavy_is_imported():
    code = "import sys, chiusura.resources.reading.sources; print('numpy' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "False"
