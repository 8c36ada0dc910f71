import pytest
import tiny

from corrlib._workbook import bundle
from corrlib._workbook.cli import main


@pytest.fixture
def root(tmp_path, monkeypatch):
    """An empty workbook in place of the installed one, seen from a folder that is no workbook."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(bundle, "ROOT", tmp_path / "workbook")
    return bundle.ROOT


@pytest.fixture(scope="session")
def built(tmp_path_factory):
    """A workbook of one small paper, refreshed as `make notebooks` does. Do not change it."""
    folder = tmp_path_factory.mktemp("built")
    (folder / "data").mkdir()
    tiny.save(folder, "papers/tuna", tiny.paper())
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder)
        assert main(["check", "--update", "--out", "reports"]) == 0
    return folder


@pytest.fixture
def course(tmp_path, monkeypatch):
    """A copy of the real workbook, as the current folder."""
    assert main(["init", str(tmp_path / "my course")]) == 0
    monkeypatch.chdir(tmp_path / "my course")
    return tmp_path / "my course"
