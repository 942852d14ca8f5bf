"""Directions and rotations, any number at a time. They spare a cold start the import of scipy.spatial."""

import numpy as np

from ttavs.datatypes.arrays import Array

X, Y, Z = np.eye(3)


def unit(vectors: Array) -> Array:
    return np.asarray(vectors / (np.linalg.norm(vectors, axis=-1, keepdims=True) + 1e-12))


def across(vectors: Array, axes: Array) -> Array:
    """The part of each vector that is at right angles to its unit axis."""
    return np.asarray(vectors - axes * np.sum(vectors * axes, axis=-1, keepdims=True))


def limb_rotation(along: Array, forward: Array) -> Array:
    """Turns a hanging limb to point `along`, with what was its front as near to `forward` as can be."""
    up = -unit(along)
    front = unit(across(forward, up))
    return np.stack(np.broadcast_arrays(np.cross(up, front), up, front), axis=-1)


def about(axis: Array, angles: Array | float) -> Array:
    """Right-handed turns about one unit axis."""
    cross, turns = np.cross(np.eye(3), axis), np.asarray(angles)[..., None, None]
    return np.asarray(np.eye(3) + np.sin(turns) * cross + (1 - np.cos(turns)) * (cross @ cross))


def axis_and_angle(rotation: Array) -> tuple[Array, float]:
    """Of a rotation by less than half a turn."""
    sines = (rotation.T - rotation)[[1, 2, 0], [2, 0, 1]] / 2
    return unit(sines), float(np.arctan2(np.linalg.norm(sines), (np.trace(rotation) - 1) / 2))


def shortest_arc(start: Array, end: Array) -> Array:
    """The least rotation that takes one direction to another."""
    normal = np.cross(start, end)
    return about(unit(normal), np.arctan2(np.linalg.norm(normal), start @ end))


def inverse(rotations: Array) -> Array:
    return np.swapaxes(rotations, -1, -2)


def turned(rotations: Array, vectors: Array) -> Array:
    return np.asarray((rotations @ vectors[..., None])[..., 0])
