"""Vital signs from a camera: right, with an interval, or withheld with a reason."""

__version__ = "0.1.0"
