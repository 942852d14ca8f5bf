"""The subcommands of `ttavs`, and what they share."""
