"""The standard formula: charges, their aggregation, and operational risk."""
