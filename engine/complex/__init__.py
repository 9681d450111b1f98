"""Strategies: the complex book, legging, COLA and COOP."""
