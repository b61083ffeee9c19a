"""Video files, CSV traces and local cameras, fed through the measurement."""
