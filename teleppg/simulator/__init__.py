"""A seeded synthetic patient, as traces, video or a WebRTC peer."""
