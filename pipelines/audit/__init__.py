"""What an auditor does with a ledger."""
