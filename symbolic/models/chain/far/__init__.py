"""The endless states of a chain with numbers for its bounds, in finitely many cells with plain moves."""
