import pytest
import tiny

from corrlib import _bundle
from corrlib._workbook.refresh import refresh


@pytest.fixture
def root(tmp_path, monkeypatch):
    """An empty workbook in place of the real one."""
    monkeypatch.setattr(_bundle, "ROOT", tmp_path / "workbook")
    return _bundle.ROOT


@pytest.fixture(scope="session")
def built(tmp_path_factory):
    """A workbook of one small paper, refreshed as `make notebooks` does. Do not change it."""
    folder = tmp_path_factory.mktemp("built")
    tiny.save(folder, "papers/tuna", tiny.paper())
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(_bundle, "ROOT", folder)
        refresh([])
    return folder
