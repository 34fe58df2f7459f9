"""Non-life provisions: claims from triangles, unexpired cover, and what reinsurers owe."""
