"""A defined-benefit pension fund: provisions, holistic balance sheet and capital."""
