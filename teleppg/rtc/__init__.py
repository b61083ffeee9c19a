"""WebRTC on aiortc: peers, the track consumer, data channels and the relay."""
