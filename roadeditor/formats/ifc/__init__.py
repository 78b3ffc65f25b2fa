"""IFC alignments and terrain, read from and written as STEP text with no other library."""
