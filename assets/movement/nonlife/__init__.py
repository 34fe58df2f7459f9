"""How the claims and premium provisions moved since the previous date."""
