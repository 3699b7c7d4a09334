"""The plant as arrays, and which rules it uses."""
