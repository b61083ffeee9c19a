"""Colour and motion over time to pulse, beats, breathing and quality: arrays in, values out."""
