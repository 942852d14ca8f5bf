"""Measures of what ttavs makes: the `ttavs-eval` command."""
