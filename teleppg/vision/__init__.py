"""A frame to face or palm, skin, patches and chest motion: one Sample."""
