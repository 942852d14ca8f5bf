"""ttavs."""
