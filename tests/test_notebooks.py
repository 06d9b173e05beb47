"""Every notebook runs top to bottom, as a new user has it and with terrain at hand."""

import nbformat
import pytest
from nbclient import NotebookClient
from support import ROOT, shared

NOTEBOOKS = sorted((ROOT / "notebooks").glob("*.ipynb"))
each_notebook = pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)


@each_notebook
@pytest.mark.parametrize("terrain", ["no terrain", "orkney"])
def test_runs_without_error(path, terrain, tmp_path, monkeypatch):
    if terrain == "orkney":
        monkeypatch.setenv("HORIZONKIT_DEM", str(shared("terrain50/orkney")))
    monkeypatch.delenv("MPLBACKEND")
    monkeypatch.setenv("JUPYTER_PREFER_ENV_PATH", "1")
    notebook = nbformat.read(path, as_version=4)
    NotebookClient(notebook, timeout=300, resources={"metadata": {"path": tmp_path}}).execute()
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    assert any(output.output_type in ("display_data", "execute_result") for output in outputs)
    complaints = [o.text for o in outputs if o.get("name") == "stderr" and "Warning" in o.text]
    assert all("HorizonkitWarning" in text for text in complaints), complaints


@each_notebook
def test_is_stored_without_outputs(path):
    notebook = nbformat.read(path, as_version=4)
    nbformat.validate(notebook)
    assert not any(cell.get("outputs") for cell in notebook.cells)
