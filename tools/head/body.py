"""One person's dressed body."""

import numpy as np

from tools.head.anatomy import anatomy_of
from tools.head.face import Face
from tools.head.hands import left_hand
from tools.head.legwear import legwear
from tools.head.people import Person
from tools.head.pieces import joined, with_mirror_image
from tools.head.source import Source
from tools.head.tailoring import left_cloth, pattern_of
from tools.head.trimmings import front_trimmings, left_cuff, standing_collar
from ttavs.body.skeleton import Skeleton
from ttavs.head.model import Body
from ttavs.rigging.geometry.meshes import METRE


def body_of(source: Source, face: Face, person: Person) -> Body:
    anatomy, tolerance = anatomy_of(source, person), person["cloth_tolerance_mm"]
    pattern = pattern_of(anatomy, person)
    columns = 4 * round(4.8 / tolerance**0.5)  # round a cuff, so that its sides stray about as far as the cloth
    trunk = with_mirror_image(left_cloth(pattern, face, person).thinned(tolerance))
    cloth = joined([trunk, *standing_collar(face, person)])
    jacket = [
        cloth,
        with_mirror_image(joined(left_cuff(pattern, person, columns))),
        *front_trimmings(pattern, cloth, person, 360 / columns),
    ]
    parts = [
        with_mirror_image(left_hand(source, anatomy, person)).part("body_hands"),
        joined(jacket).part("body_jacket"),
        joined(legwear(pattern, person, columns + 4)).part("body_legwear"),
    ]
    unbind = np.linalg.inv(anatomy.bind).astype(float)
    unbind[:, :3, 3] /= METRE
    tips = {digit: place / METRE for digit, place in anatomy.skeleton.tips.items()}
    return Body(
        Skeleton(anatomy.skeleton.places / METRE, tips), unbind, {part.name: part for part in parts}, ("jacket",)
    )
