"""From blocks to records: typed values that remember their cells."""
