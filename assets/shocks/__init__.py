"""The best estimate under each stress of the standard formula."""
