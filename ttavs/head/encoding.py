"""Writes a head as one binary glTF file, which any viewer shows. docs/heads.md describes it."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pygltflib as gl
from numpy.typing import NDArray

from ttavs.body.bones import BONES, CHEST, HEAD_BONE, PARENTS
from ttavs.body.skeleton import local_rotations
from ttavs.head.document import COMPONENTS, WIDTHS
from ttavs.head.drive import direct
from ttavs.head.gltf import ATTRIBUTES, FIRST_BONE, VERSION, VERSION_WITH_BODY, full_weight
from ttavs.head.model import Body, Floats, Head, Part, eye_rotation, head_rotation
from ttavs.mpeg4 import COLUMN
from ttavs.mpeg4.points import ANGLE_UNIT_RAD

_PNG = b"\x89PNG"
_JOINTS = {None: 1, "l": 2, "r": 3}  # joint 0 is the shoulders
_ROUGHNESS = {"eye": 0.15, "hair": 0.6, "skin": 0.65, "mouth": 0.4}
_UNLIT = "KHR_materials_unlit"


class Motion(NamedTuple):
    times: Floats  # (frames,) in seconds
    faps: Floats  # (frames, 68), which turn the joints
    weights: Mapping[str, Floats]  # by part, (frames, morphs)
    baps: Floats | None = None  # (frames, 186), for a head with a body


class Track(NamedTuple):
    node: int
    path: str  # glTF's name for what changes
    values: Floats  # by frame

    @staticmethod
    def turning(node: int, rotations: Floats) -> "Track":
        """From `(frames, 3, 3)`."""
        from scipy.spatial.transform import Rotation

        return Track(node, "rotation", Rotation.from_matrix(rotations).as_quat(canonical=True))


def encode(head: Head, motion: Motion | None = None) -> bytes:
    writer = Writer()
    document = writer.document
    centres = [np.zeros(3), head.pivot, head.eye_centres["l"], head.eye_centres["r"]]
    document.nodes = [
        gl.Node(name="shoulders", children=[1]),
        gl.Node(name="head", children=[2, 3], translation=head.pivot.tolist()),
        *(
            gl.Node(name=f"eye_{side}_joint", translation=(head.eye_centres[side] - head.pivot).tolist())
            for side in "lr"
        ),
    ]
    unbind = np.tile(np.eye(4, dtype=np.float32), (4, 1, 1))
    unbind[:, 3, :3] = -np.array(centres)
    if body := head.body:
        _add_bones(document.nodes, body)
        unbind = np.concatenate([unbind, body.unbind.transpose(0, 2, 1)], dtype=np.float32)
    joints = list(range(len(unbind)))
    document.skins = [gl.Skin(joints=joints, inverseBindMatrices=writer.array(unbind.reshape(-1, 16), None))]
    for part in {**head.parts, **(body.parts if body else {})}.values():
        if not (body and part.name in body.hides):  # a viewer shows no mesh that has no node
            document.nodes.append(gl.Node(name=part.name, mesh=len(document.meshes), skin=0))
        document.meshes.append(writer.mesh(part))
    shown = [FIRST_BONE if body else 0, *range(len(joints), len(document.nodes))]
    document.scene, document.scenes = 0, [gl.Scene(nodes=shown)]
    if motion:
        writer.animate(motion.times, _tracks(document.nodes, head, motion))
        # Blender drops a file's own extras and copyright, but keeps a scene's extras as custom properties.
        terms = {"credit": head.credit, "licence": dict(head.licence)}
        document.scenes[0].extras = {name: value for name, value in terms.items() if value}
    if any(material.extensions for material in document.materials):
        document.extensionsUsed = [_UNLIT]
    document.asset.copyright = head.credit or None
    points = {name: [part, int(vertex)] for name, (part, vertex) in head.points.items()}
    calibration: dict[str, Any] = {
        "version": VERSION_WITH_BODY if body else VERSION,
        "feature_points": points,
        "fapu": head.fapu,
        "lip_lines": [line.tolist() for line in head.lip_lines],
        "framing": {name: value for name, value in head.framing._asdict().items() if name != "room_below"},
    }
    drive = head.drive
    if motion and (added := _added_morphs(head)):
        # Every reader of this version knows a morph as a FAP or as a drive's shape, so these are shapes that stay at 0.
        still = direct({name: {} for name in added})
        drive, calibration["animation_only"] = drive + still if drive else still, added
    if drive:
        calibration["drive"] = drive.as_json()
    if head.licence:
        calibration["licence"] = dict(head.licence)
    if body:
        tips = {digit: place.tolist() for digit, place in body.skeleton.tips.items()}
        calibration["body"] = {"parts": list(body.parts), "hides": list(body.hides), "tips": tips}
        calibration["body"]["framing"] = head.framed("body").framing._asdict()  # for the browser player
    document.extras = {"ttavs": calibration}
    return writer.encoded()


def _add_bones(nodes: list[gl.Node], body: Body) -> None:
    """Puts the skeleton after the head's joints, and hangs those from its chest."""
    for at, (bone, offset) in enumerate(zip(BONES, body.skeleton.offsets, strict=True)):
        children = (FIRST_BONE + np.flatnonzero(at == PARENTS)).tolist()
        nodes.append(gl.Node(name=bone.name, translation=offset.tolist(), children=children))
    nodes[FIRST_BONE + CHEST].children.append(0)
    nodes[0].translation = (-body.skeleton.places[CHEST]).tolist()


def _added_morphs(head: Head) -> list[str]:
    """Those that only an animation moves."""
    morphs = {name for part in head.parts.values() for name in part.morphs}
    return sorted(morphs - {*COLUMN, *(head.drive.shapes if head.drive else ())})


def _tracks(nodes: list[gl.Node], head: Head, motion: Motion) -> list[Track]:
    turns: tuple[Any, ...] = (head_rotation, partial(eye_rotation, side="l"), partial(eye_rotation, side="r"))
    tracks = [Track.turning(node, np.array([*map(turn, motion.faps)])) for node, turn in enumerate(turns, 1)]
    if motion.baps is not None:
        bones = local_rotations(motion.baps.astype(float) * ANGLE_UNIT_RAD).swapaxes(0, 1)
        tracks += [Track.turning(node, turn) for node, turn in enumerate(bones, FIRST_BONE)]
    meshes = {node.name: at for at, node in enumerate(nodes) if node.mesh is not None}
    return tracks + [
        Track(at, "weights", motion.weights[name].ravel()) for name, at in meshes.items() if name in motion.weights
    ]


class Writer:
    """Fills a binary glTF file."""

    def __init__(self) -> None:
        self.document, self.blob = gl.GLTF2(asset=gl.Asset(generator="ttavs")), bytearray()
        self._textures: dict[bytes, int] = {}

    def encoded(self) -> bytes:
        self.document.buffers = [gl.Buffer(byteLength=len(self.blob))]
        self.document.set_binary_blob(bytes(self.blob))
        return b"".join(self.document.save_to_bytes())

    def animate(self, times: Floats, tracks: Sequence[Track]) -> None:
        clock = self.array(times.astype("<f4"), None)
        outputs = [self.array(track.values.astype("<f4"), None) for track in tracks]
        targets = [gl.AnimationChannelTarget(node=track.node, path=track.path) for track in tracks]
        samplers = [gl.AnimationSampler(input=clock, output=output) for output in outputs]
        channels = [gl.AnimationChannel(sampler=at, target=target) for at, target in enumerate(targets)]
        self.document.animations = [gl.Animation(name="speech", samplers=samplers, channels=channels)]

    def view(self, data: bytes, target: int | None = None) -> int:
        self.document.bufferViews.append(
            gl.BufferView(buffer=0, byteOffset=len(self.blob), byteLength=len(data), target=target)
        )
        self.blob += data + bytes(-len(data) % 4)
        return len(self.document.bufferViews) - 1

    def array(self, values: NDArray[Any], target: int | None = gl.ARRAY_BUFFER, *, is_sparse: bool = False) -> int:
        rows = values.reshape(len(values), -1)
        accessor = gl.Accessor(
            componentType=next(code for code, dtype in COMPONENTS.items() if rows.dtype == dtype),
            type=next(name for name, width in WIDTHS.items() if width == rows.shape[1]),
            count=len(rows),
            min=rows.min(axis=0).tolist(),
            max=rows.max(axis=0).tolist(),
        )
        if is_sparse:
            moved = np.flatnonzero(rows.any(axis=1)).astype("<u4")
            indices = gl.AccessorSparseIndices(bufferView=self.view(moved.tobytes()), componentType=gl.UNSIGNED_INT)
            accessor.byteOffset = None
            accessor.sparse = gl.Sparse(
                count=len(moved),
                indices=indices,
                values=gl.AccessorSparseValues(bufferView=self.view(rows[moved].tobytes())),
            )
        else:
            accessor.bufferView = self.view(rows.tobytes(), target)
        self.document.accessors.append(accessor)
        return len(self.document.accessors) - 1

    def texture(self, image: bytes) -> int:
        if image not in self._textures:
            self._textures[image] = len(self.document.textures)
            kind = "image/png" if image.startswith(_PNG) else "image/jpeg"
            self.document.textures.append(gl.Texture(source=len(self.document.images)))
            self.document.images.append(gl.Image(bufferView=self.view(image), mimeType=kind))
        return self._textures[image]

    def mesh(self, part: Part) -> gl.Mesh:
        weights = np.zeros((len(part.turn), 4), np.float32)
        weights[:, 0], weights[:, 1] = 1 - part.turn, part.turn
        joints = np.array([0, _JOINTS[part.eye], 0, 0])
        if part.binding:
            bones, weights = part.binding.bones, part.binding.weights.astype(np.float32)
            joints = np.where(bones == HEAD_BONE, _JOINTS[None], FIRST_BONE + bones)
        arrays = {
            "POSITION": part.positions,
            "NORMAL": part.normals,
            "JOINTS_0": np.where(weights > 0, joints, 0).astype("u1"),
            "WEIGHTS_0": weights,
        }
        arrays |= {ATTRIBUTES[name]: values for name, values in part.attributes.items()}
        attributes = gl.Attributes()
        for name, values in arrays.items():
            setattr(attributes, name, self.array(values))
        textures = {name: self.texture(image) for name, image in part.images.items()}
        surface = gl.PbrMetallicRoughness(metallicFactor=0, roughnessFactor=_ROUGHNESS.get(part.shader, 0.9))
        if "albedo" in textures:
            surface.baseColorTexture = gl.TextureInfo(index=textures["albedo"])
        is_cut_out = part.shader == "painted" and part.images["albedo"].startswith(_PNG)
        is_unlit = "shading" in part.attributes and not part.attributes["shading"].any()
        self.document.materials.append(
            gl.Material(
                name=part.name,
                pbrMetallicRoughness=surface,
                doubleSided=part.is_two_sided,
                alphaMode=gl.BLEND if part.is_translucent else gl.MASK if is_cut_out else gl.OPAQUE,
                alphaCutoff=None,
                extensions={_UNLIT: {}} if is_unlit else {},
                extras={"shader": part.shader, "textures": textures},
            )
        )
        primitive = gl.Primitive(
            attributes=attributes,
            indices=self.array(part.triangles.ravel().astype("<u4"), gl.ELEMENT_ARRAY_BUFFER),
            material=len(self.document.materials) - 1,
            targets=[
                {"POSITION": self.array(morph * full_weight(name), is_sparse=True)}
                for name, morph in part.morphs.items()
            ],
        )
        return gl.Mesh(
            name=part.name,
            primitives=[primitive],
            extras={"targetNames": list(part.morphs)} if part.morphs else {},
        )
