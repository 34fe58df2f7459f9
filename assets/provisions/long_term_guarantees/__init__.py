"""The adjustments to the curve that depend on the company's own assets and obligations."""
