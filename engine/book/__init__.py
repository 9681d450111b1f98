"""The order book and the matching loop that every kind of listing shares."""
