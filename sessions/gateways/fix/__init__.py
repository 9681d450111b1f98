"""FIX 4.2: framing, the session layer, and orders in stocks, options and strategies."""
