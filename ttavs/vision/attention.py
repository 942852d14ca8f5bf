"""Runs MediaPipe's attention mesh, which finds the face and then takes a closer look at its lips and eyes.

The closer look needs three operators that LiteRT lacks. So the model is cut in two, and NumPy does their work.
"""

from copy import copy
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
from ai_edge_litert import schema_py_generated as schema
from flatbuffers import flexbuffers
from numpy.typing import NDArray

from ttavs.datatypes.arrays import Array
from ttavs.errors import MachineError
from ttavs.runtime.litert import Network
from ttavs.runtime.litert_graph import packed

SIDE = 192
_MAP_SIDE, _WINDOW_SIDE = 48, 16  # in cells of the feature map
_WINDOW_MARGIN = 1.5
_CELLS: Array = np.arange(_WINDOW_SIDE, dtype=float) + 0.5 - _WINDOW_SIDE / 2  # their middles, from the window's
# The tensors that each half takes and gives. The model's "left" is the picture's.
_HALVES = {
    "whole": (("input_1",), ("output_mesh", "conv_faceflag", "p_re_lu_3")),
    "close": (
        ("transform_tensor_bilinear_v2", "transform_tensor_bilinear_v2_1", "transform_tensor_bilinear_v2_2"),
        ("conv_lips", "conv_left_eye", "conv_right_eye", "conv_left_iris", "conv_right_iris"),
    ),
}


class AttentionMesh:
    """`advice` says what to do about a damaged file."""

    def __init__(self, path: Path, advice: str) -> None:
        try:
            model = schema.ModelT.InitFromPackedBuf(path.read_bytes(), 0)
            self._regions = _regions(model)
            halves = {name: _part_of(model, *ends) for name, ends in _HALVES.items()}
        except Exception:  # a flatbuffer that is cut off fails in any number of ways
            raise MachineError(f"{path} is damaged. {advice}") from None
        with TemporaryDirectory(prefix="ttavs-") as folder:
            for name, content in halves.items():
                Path(folder, name).write_bytes(content)
            self._whole, self._close = (Network(Path(folder, name), advice) for name in halves)

    def __call__(self, crop: Array) -> tuple[Array, float]:
        """For `(SIDE, SIDE, 3)` from 0 to 1: `(478, 3)` landmarks in its pixels, and the face's presence as a logit."""
        mesh, presence, feature_map = self._whole(crop[None])
        landmarks = np.vstack([mesh.reshape(-1, 3), np.zeros((10, 3))])
        cells = landmarks[:, :2] @ [1, 1j] * _MAP_SIDE / SIDE
        windows = [_window(cells[members], cells[last] - cells[first]) for members, first, last in self._regions]
        found = self._close(*(_sampled(feature_map[0], _placed(each, _CELLS, _CELLS[:, None])) for each in windows))
        members = [*(region[0] for region in self._regions), range(468, 473), range(473, 478)]
        for each, window, points in zip(members, [*windows, *windows[1:]], found, strict=True):
            places = _placed(window, *(points.reshape(-1, 2).T * _MAP_SIDE / SIDE - _WINDOW_SIDE / 2))
            places *= SIDE / _MAP_SIDE
            landmarks[each, 0], landmarks[each, 1] = places.real, places.imag
        for iris, eye in zip(members[3:], members[1:3], strict=True):
            landmarks[iris, 2] = landmarks[eye[:16], 2].mean()  # that of the lids
        return landmarks, presence.item()


def _regions(model: Any) -> list[tuple[list[int], int, int]]:
    """For the lips and each eye: its landmarks, and the two that set it level."""
    options = [
        flexbuffers.Loads(bytes(operator.customOptions))
        for operator in model.subgraphs[0].operators
        if model.operatorCodes[operator.opcodeIndex].customCode == b"Landmarks2TransformMatrix"
    ]
    return [(each["subset_idxs"], each["left_rotation_idx"], each["right_rotation_idx"]) for each in options]


def _part_of(model: Any, inputs: tuple[str, ...], outputs: tuple[str, ...]) -> bytes:
    """The model with only the operators that lie between these tensors."""
    model, graph = copy(model), copy(model.subgraphs[0])
    model.subgraphs = [graph]
    numbers = {tensor.name.decode(): number for number, tensor in enumerate(graph.tensors)}
    graph.inputs, graph.outputs = ([numbers[name] for name in names] for names in (inputs, outputs))
    wanted, kept = set(graph.outputs), []
    for operator in reversed(graph.operators):
        if wanted.intersection(operator.outputs) - set(graph.inputs):
            wanted.update(operator.inputs)
            kept.append(operator)
    graph.operators = kept[::-1]
    return packed(model)


def _window(places: Array, level: complex) -> tuple[complex, complex, complex]:
    """The box round some places, as its centre and the steps from one of its cells to the next, across and down."""
    turn = np.exp(1j * np.angle(level))
    upright = (places / turn).view(float).reshape(-1, 2)
    width, height = np.ptp(upright, axis=0) * _WINDOW_MARGIN / _WINDOW_SIDE
    return complex(*(upright.min(axis=0) + upright.max(axis=0)) / 2) * turn, width * turn, 1j * height * turn


def _placed(window: tuple[complex, complex, complex], x: Array, y: Array) -> Array:
    centre, across, down = window
    return np.asarray(centre + x * across + y * down)


def _sampled(feature_map: Array, places: Array) -> NDArray[np.float32]:
    """Bilinear, with zeros beyond the edge."""
    padded = np.pad(feature_map, ((1, 2), (1, 2), (0, 0)))
    (left, top), (x, y) = np.divmod(np.clip(np.array([places.real, places.imag]) + 0.5, 0, _MAP_SIDE + 1)[..., None], 1)
    column, row = left[..., 0].astype(int), top[..., 0].astype(int)
    upper, lower = ((1 - x) * padded[each, column] + x * padded[each, column + 1] for each in (row, row + 1))
    return np.asarray((1 - y) * upper + y * lower, np.float32)[None]
