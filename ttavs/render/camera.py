"""Where the head is seen from."""

from copy import copy

import numpy as np

from ttavs.body.skeleton import rigid
from ttavs.head.model import Floats, Head
from ttavs.render.mesh import Mesh, Posed


class Camera:
    """Takes in the head's frame, for a picture of `size`."""

    def __init__(
        self,
        head: Head,
        size: tuple[int, int],
        turn_degrees: float,
        tilt_degrees: float = 0,
        zoom: float = 1,
        *,
        is_upside_down: bool = False,
    ) -> None:
        """OpenGL gives the bottom row first, so a picture that is drawn upside down is read the right way up."""
        framing, aspect = head.framing, size[0] / size[1]
        distance, half_height = framing.distance, max(framing.half_height, framing.half_width / aspect)
        x, y, z = framing.centre - head.pivot
        y -= min(framing.room_below, half_height - framing.half_height)
        if head.body:  # zooming in keeps the top of the frame, and so closes on her face
            y += max(1 - 1 / zoom, 0) * framing.half_height
        (cos, cos_tilt), (sin, sin_tilt) = (part(np.radians([turn_degrees, tilt_degrees])) for part in (np.cos, np.sin))
        shift = np.eye(4)
        shift[:3, 3] = -x - (1 - 0.75 / zoom) * z * sin, framing.half_height - half_height - y, -distance - 0.6 * z
        near, far = distance - 3 * framing.half_height, distance + 3 * framing.half_height
        zoom = zoom * distance / half_height
        lens = np.array(
            [
                [zoom / aspect, 0, 0, 0],
                [0, zoom, 0, 0],
                [0, 0, (near + far) / (near - far), 2 * near * far / (near - far)],
                [0, 0, -1, 0],
            ]
        )
        tilt = np.array([[1, 0, 0], [0, cos_tilt, -sin_tilt], [0, sin_tilt, cos_tilt]])
        turn = tilt @ [[cos, 0, sin], [0, 1, 0], [-sin, 0, cos]]
        self.size, self.pixels_per_metre = size, size[1] * zoom / (2 * distance)
        self.is_upside_down, flip = is_upside_down, np.diag([1, -1 if is_upside_down else 1, 1, 1])
        self.uniforms = {"projection": (flip @ lens @ shift).T, "view_turn": turn.T}
        across, down = np.array(size) / 2
        to_pixels = [[across, 0, 0, across], [0, -down, 0, down], [0, 0, 1, 0], [0, 0, 0, 1]] @ lens @ shift
        self._pivot, self._to_pixels = head.pivot, to_pixels

    def carrying(self, chest: Floats | None) -> "Camera":
        """The camera that sees a still chest as this one sees it after that motion. The lights go with it."""
        if chest is None:
            return self
        turn, moved = self.uniforms["view_turn"].T, copy(self)
        shift = rigid(np.eye(3), turn @ (chest[:3, :3] @ self._pivot + chest[:3, 3] - self._pivot))
        moved.uniforms = {"projection": shift.T @ self.uniforms["projection"], "view_turn": (turn @ chest[:3, :3]).T}
        moved._to_pixels = self._to_pixels @ shift
        return moved

    def closer(self, place: Floats, times: float) -> "Camera":
        """The camera that has that place in the middle of its picture, and magnifies it."""
        pixel, middle, near = self.pixel(place), np.array(self.size) / 2, copy(self)
        in_pixels, in_lens = np.diag([times, times, 1, 1.0]), np.diag([times, times, 1, 1.0])
        in_pixels[:2, 3] = middle - times * pixel
        in_lens[:2, 3] = times * (1 - pixel / middle) * (1, 1 if self.is_upside_down else -1)
        near.uniforms = self.uniforms | {"projection": self.uniforms["projection"] @ in_lens.T}
        near._to_pixels, near.pixels_per_metre = in_pixels @ self._to_pixels, times * self.pixels_per_metre
        return near

    @property
    def axes(self) -> Floats:
        """Its columns point to the picture's right, up it, and out of it."""
        return np.asarray(self.uniforms["view_turn"])

    def pixel(self, place: Floats) -> Floats:
        """Where a place is seen, from the top left."""
        seen = self._to_pixels @ np.append((place - self._pivot) @ self.axes, 1)
        return np.asarray(seen[:2] / seen[3])

    def places(self, mesh: Mesh, posed: Posed) -> Floats:
        """`(3, vertices)`, as the vertex shader finds them: pixels from the top left, and depth from -1 to 1."""
        from_pivot = np.ascontiguousarray(posed.positions.T) - mesh.head.pivot[:, None].astype(np.float32)
        from_pivot += mesh.turn * (posed.uniforms["head_turn"].T @ from_pivot - from_pivot)
        turn, shift = self._to_pixels[:, :3] @ self.uniforms["view_turn"].T, self._to_pixels[:, 3:]
        seen = turn.astype(np.float32) @ from_pivot + shift.astype(np.float32)
        return np.asarray(seen[:3] / seen[3])
