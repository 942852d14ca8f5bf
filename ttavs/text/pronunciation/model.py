"""g2pM's polyphone model (Park and Lee, 2020): a small two-way LSTM over characters.

The weights are the package's. Its own loop is too slow for a reader, and may pick a reading that the
character does not have, so they are run here.
"""

from collections.abc import Sequence
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ttavs.text.pronunciation.pinyin import split

_START, _END, _UNKNOWN = "시", "끝", "<UNK>"  # its own marker symbols


@cache
def _network() -> Any:
    from g2pM import G2pM

    return G2pM()


@cache
def _choices(char: str) -> dict[int, str]:
    """The model's classes for a character with several readings."""
    readings = _network().cedict.get(char, ())
    if len(readings) < 2:
        return {}
    spelled = {index: each.replace("u:", "v") for index, each in _network().idx2class.items() if each in readings}
    return {index: each for index, each in spelled.items() if split(each[:-1])}


def predict(text: str, places: Sequence[int]) -> dict[int, str]:
    """The likeliest reading at each of `places` that has a choice."""
    places = [at for at in places if _choices(text[at])]
    if not places:
        return {}
    net = _network()
    inputs = net.embeddings[[net.char2idx.get(char, net.char2idx[_UNKNOWN]) for char in (_START, *text, "。", _END)]]
    rows = np.array(places) + 1
    forward = _lstm(inputs[: rows[-1] + 1] @ net.weight_ih.T + net.bias_ih + net.bias_hh, net.weight_hh)
    backward = _lstm(
        inputs[: rows[0] - 1 : -1] @ net.weight_ih_reverse.T + net.bias_ih_reverse + net.bias_hh_reverse,
        net.weight_hh_reverse,
    )
    scores = net.fc_layer(np.hstack([forward[rows], backward[len(inputs) - 1 - rows]]))
    return {
        at: _choices(text[at])[max(_choices(text[at]), key=row.item)] for at, row in zip(places, scores, strict=True)
    }


def _lstm(driven: NDArray[np.float32], recurrent: NDArray[np.float32]) -> NDArray[np.float32]:
    """The hidden state after each step, given the inputs' share of the four gates."""
    size = recurrent.shape[1]
    states = np.zeros((len(driven) + 1, size), np.float32)
    cell = states[0]
    for step, drive in enumerate(driven):
        gates = (drive + recurrent @ states[step]).reshape(4, size)
        let_in, keep, _, let_out = 0.5 + 0.5 * np.tanh(0.5 * gates)
        cell = keep * cell + let_in * np.tanh(gates[2])
        states[step + 1] = let_out * np.tanh(cell)
    return states[1:]
