"""The report, the workbook and the templates of a stored run."""
