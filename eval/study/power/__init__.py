"""How many participants a study needs, found by simulating it."""
