"""The example notebook runs in a real kernel, and its cells show pictures and formulas."""

import nbclient
import nbformat
from conftest import ROOT


def test_the_tour():
    notebook = nbformat.read(ROOT / "docs" / "tour.ipynb", as_version=4)
    nbclient.NotebookClient(notebook, timeout=120, resources={"metadata": {"path": ROOT / "docs"}}).execute()
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", ())]
    assert not [output for output in outputs if output.output_type in ("error", "stream")]
    model, solution, *rest = (output.data for output in outputs)
    assert "outlet valve" in model["image/svg+xml"]
    assert "<math" in solution["text/html"] and "9906.3076 h" in solution["text/html"]
    assert sum("image/png" in data for data in rest) == 3
