import shutil

import pytest

from tests.pipelines.support import closed, small_book


@pytest.fixture(scope="session")
def closed_once(tmp_path_factory):
    folder = small_book(tmp_path_factory.mktemp("closed") / "small")
    return folder, closed(folder)


@pytest.fixture
def book(closed_once, tmp_path):
    """A copy of the small book with both its dates closed."""
    return shutil.copytree(closed_once[0], tmp_path / "small")


@pytest.fixture
def first_close(closed_once):
    return closed_once[1]
