"""The outside world: a book's files, the ledger, the regulation and where kernels run."""
