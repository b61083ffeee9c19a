"""The aiohttp application: routes, login, signalling and rooms."""
