"""The `teleppg` command: one module a command."""
