"""Single option series on Phlx and MRX."""
