"""The upper body: its bones, and the kinematics that turn a written pose into joint angles for any body.

Lengths are metres. +x is her left, +y is up and +z is forward. `angles` are BAPs in radians, as `(..., 186)`.
"""
