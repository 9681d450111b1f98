"""Stocks on PSX, and the order types of other venues that `lab` adds."""
