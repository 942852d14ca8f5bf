"""Draws the head with vispy. `look` is light to import; `offscreen` needs OpenGL once it is used."""
