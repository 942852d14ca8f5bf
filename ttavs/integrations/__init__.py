"""A voice and an avatar for each dialog framework. `pipecat` and `livekit` are public: see docs/frameworks.md.

The rest is what the two share. `source` makes speech, here or through `client`, and `playback` plays it on a presenter.
"""
