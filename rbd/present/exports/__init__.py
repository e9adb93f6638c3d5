"""A formula as text, a document, a Python module or a workbook."""
