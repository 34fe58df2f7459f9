"""The policy-by-policy projection on the central scenario."""
