"""Regulation, example books and report templates."""
