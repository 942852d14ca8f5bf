"""A presenter who runs in real time. WebRTC, RTMP and the dialog frameworks all show this one.

turn ─making→ chunks ─playout→ sound and poses ─playlist→ frames ─pacing→ frames with pictures, on time
"""
