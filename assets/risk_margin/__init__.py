"""The cost of holding capital until the business has run off, and its allocation."""
