"""Directions and rotations, any number at a time."""

import numpy as np
from scipy.spatial.transform import Rotation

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


def shortest_arc(start: Array, end: Array) -> Array:
    """The least rotation that takes one direction to another."""
    return np.asarray(Rotation.align_vectors([end], [start])[0].as_matrix())


def inverse(rotations: Array) -> Array:
    return np.swapaxes(rotations, -1, -2)


def turned(rotations: Array, vectors: Array) -> Array:
    return np.asarray((rotations @ vectors[..., None])[..., 0])
