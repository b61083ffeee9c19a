"""The JSON API under /api: its table of routes, its guard and its description."""
