"""From files of any format to grids of cells."""
