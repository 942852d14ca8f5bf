"""Key frames as bytes. Each is a row of small whole numbers, of which only those that changed are written."""

import struct
from collections.abc import Iterable, Iterator, Sequence
from itertools import compress
from typing import Any

from expressions.acts import ArmGesture
from expressions.arms import resting
from expressions.key_frames import read_keys
from expressions.postures import FINGERS, HAND_POINTS, PLACES, THUMB_RESTS, Hand, Key, ThumbRest, Vector

# Steps of half a centimetre, a hundredth of a unit vector, a degree and 0.04 s.
_PER_CM, _PER_UNIT, _PER_SECOND = 2, 100, 25
_HAND, _ROW = 33, 76  # numbers


def packed(movements: Iterable[ArmGesture]) -> bytes:
    """For each: its count of keys and its hold; for each key, a mask of what changed since the last key, and that."""
    data, before = bytearray(), [0] * _ROW
    for movement in movements:
        data += bytes([len(movement.keys), round(movement.hold * _PER_SECOND)])
        for row in map(_row, movement.keys):
            changed = [now != was for now, was in zip(row, before, strict=True)]
            data += sum(is_changed << at for at, is_changed in enumerate(changed)).to_bytes(-(-_ROW // 8), "little")
            data += struct.pack(f"{sum(changed)}b", *compress(row, changed))
            before = row
    return bytes(data)


def unpacked(data: bytes) -> Iterator[ArmGesture]:
    """They are checked as a file's are."""
    stream, row = iter(data), [0] * _ROW
    for count in stream:
        hold, keys = _take(stream, 1)[0] / _PER_SECOND, list[Key]()
        for _ in range(count):
            mask = int.from_bytes(_take(stream, -(-_ROW // 8)), "little")
            row = [struct.unpack("b", _take(stream, 1))[0] if mask >> at & 1 else was for at, was in enumerate(row)]
            keys += read_keys([_written(row)], resting(), {})[0]
        if not keys:
            raise ValueError("a sign has no key frames")
        yield ArmGesture("", tuple(keys), hold=hold, longest=hold)


def _take(stream: Iterator[int], count: int) -> bytes:
    taken = bytes(byte for _, byte in zip(range(count), stream, strict=False))
    if len(taken) < count:
        raise ValueError("its key frames end too soon")
    return taken


def _steps(vector: Vector | None, per: float) -> list[int]:
    return [round(per * each) for each in vector or (0, 0, 0)]


def _row(key: Key) -> list[int]:
    posture = key.posture
    other = [0] * _HAND if posture.other in (posture.hand, resting().other) else _hand_row(posture.other)
    kind = 0 if posture.other == resting().other else 1 if posture.other == posture.hand else 2
    rest = [kind, round(posture.lean), round(posture.shrug), round((key.seconds or 0) * _PER_SECOND)]
    return [*_hand_row(posture.hand), *other, *rest, *_steps(posture.touch, _PER_UNIT), *_steps(key.path, _PER_CM)]


def _hand_row(hand: Hand) -> list[int]:
    thumb = hand.shape.thumb
    is_resting = isinstance(thumb, ThumbRest)
    angles = [FINGERS.index(thumb.finger), thumb.bone, 0, 0, 0] if isinstance(thumb, ThumbRest) else map(round, thumb)
    return [
        *(PLACES.index(hand.at), HAND_POINTS.index(hand.point), hand.grips, is_resting),
        *_steps(hand.offset, _PER_CM),
        *(step for way in (hand.fingers, hand.palm, hand.contact) for step in _steps(way, _PER_UNIT)),
        *(round(angle) for finger in hand.shape.fingers for angle in finger),
        *angles,
    ]


def _written(row: Sequence[int]) -> dict[str, Any]:
    kind, lean, shrug, time, *vectors = row[2 * _HAND :]
    return {
        "hand": _written_hand(row[:_HAND]),
        "other": _written_hand(row[_HAND : 2 * _HAND]) if kind == 2 else ("rests", "mirrors")[kind],
        "lean": lean,
        "shrug": shrug,
        "touch": any(vectors[:3]) and vectors[:3],
        "path": [each / _PER_CM for each in vectors[3:]],
    } | ({"seconds": time / _PER_SECOND} if time else {})


def _written_hand(row: Sequence[int]) -> dict[str, Any]:
    (at, point, grips, is_resting), offset, fingers, palm, contact = row[:4], *(row[n : n + 3] for n in (4, 7, 10, 13))
    bends, thumb = row[16:28], row[28:]
    shape = {name: bends[3 * n : 3 * n + 2] for n, name in enumerate(FINGERS)} | {"spread": bends[2::3]}
    return {
        "at": PLACES[at],
        "point": HAND_POINTS[point],
        "grips": bool(grips),
        "offset": [each / _PER_CM for each in offset],
        "fingers": fingers,
        "palm": palm,
        "contact": any(contact) and contact,
        "shape": {**shape, "thumb": f"{THUMB_RESTS[thumb[1]]} {FINGERS[thumb[0]]}" if is_resting else thumb},
    }
