"""Directed flow: dPTE, its surrogates, and the net flow within a network."""
