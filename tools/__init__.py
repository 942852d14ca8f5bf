"""Programs that build files which the project commits."""
