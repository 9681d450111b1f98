"""SoupBinTCP, and the two order protocols that it carries: OUCH 4.2 and RASH 1.1."""
