"""Tracks a real face into FAPs, from a video, or into action units, from a photograph."""
