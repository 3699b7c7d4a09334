"""From grids to blocks: which table each sheet holds, and what its columns mean."""
