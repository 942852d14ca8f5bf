"""WebRTC. `route` and `ice` are light to import; the rest needs the extra `rtc`."""
