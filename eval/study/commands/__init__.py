"""The commands of `ttavs-eval` for studies. Each imports what it needs late."""
