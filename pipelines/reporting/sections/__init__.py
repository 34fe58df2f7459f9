"""The sections of the report. Each gives nothing for a book that it does not concern."""
