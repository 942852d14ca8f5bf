"""Intervals and tests in which participants, or participants and messages, are the independent units."""
