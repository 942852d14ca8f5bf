import subprocess
import sys
import tracemalloc
from io import BytesIO

import DracoPy
import meshopt
import numpy as np
import pytest
from PIL import Image
from scipy.spatial import KDTree

from tests.ttavs.rigging.small_models import Model, read
from ttavs import InputError, LimitError, MachineError
from ttavs.rigging.geometry.meshes import grid_triangles

ROWS = np.dstack(np.meshgrid(np.linspace(-1, 1, 12), np.linspace(1, -1, 12))).reshape(-1, 2)
PLACES = np.column_stack([ROWS, 0.2 * np.cos(3 * ROWS[:, 0])]).astype(np.float32)
TRIANGLES = grid_triangles(12, 12)
WEIGHTS = np.float32(np.column_stack([(1 + ROWS[:, 1]) / 2, (1 - ROWS[:, 1]) / 2, 0 * ROWS]))
JOINTS = np.tile(np.uint16([0, 1, 0, 0]), (len(ROWS), 1))
PICTURE = np.kron([[[230, 40, 40, 255], [40, 60, 220, 0]]], np.ones((32, 16, 1))).astype(np.uint8)


def rigged():
    """A sheet with a shape, colours, and a skin whose second joint has moved."""
    model = Model()
    primitive = model.add(PLACES, TRIANGLES, {"doubleSided": True}, WEIGHTS_0=WEIGHTS, COLOR_0=np.abs(PLACES))
    primitive["attributes"]["JOINTS_0"] = model.array(JOINTS, "<u2")
    primitive["attributes"]["NORMAL"] = model.array(PLACES / np.linalg.norm(PLACES, axis=1, keepdims=True))
    primitive["targets"] = [{"POSITION": model.array(0.2 * PLACES[:, ::-1])}]
    model.gltf["meshes"][0]["extras"] = {"targetNames": ["jawOpen"]}
    model.gltf["nodes"][0]["skin"] = 0
    model.gltf["nodes"] += [{"name": "a"}, {"name": "b", "translation": [0, 0, 0.5]}]
    model.gltf["skins"], model.gltf["scenes"] = [{"joints": [1, 2]}], [{"nodes": [0, 1, 2]}]
    return model, primitive


def assert_alike(model, other):
    (ours, ours_size), (theirs, their_size) = (
        (
            np.hstack([part.positions, part.morphs["jawOpen"], part.normals, part.attributes["color"]]),
            len(part.triangles),
        )
        for (part,) in (model.parts, other.parts)
    )
    assert (KDTree(ours).query(theirs)[0].max() < 0.03, ours_size) == (True, their_size)


def with_draco(model, primitive, change=bytes, **options):
    packed = DracoPy.encode(PLACES, TRIANGLES, 14, generic_attributes={7: JOINTS, 8: WEIGHTS}, **options)
    position = DracoPy.decode(packed).get_attribute_by_type(DracoPy.AttributeType.POSITION)["unique_id"]
    attributes = {"POSITION": position, "JOINTS_0": 7, "WEIGHTS_0": 8}
    draco = {"bufferView": model.view(change(packed)), "attributes": attributes}
    primitive["extensions"] = {"KHR_draco_mesh_compression": draco}
    for accessor in (primitive["indices"], *map(primitive["attributes"].get, attributes)):
        del model.gltf["accessors"][accessor]["bufferView"]
    return model


def with_meshopt(model, accessor, packed, **fields):
    source = model.gltf["bufferViews"][model.view(packed)]
    view = model.gltf["bufferViews"][model.gltf["accessors"][accessor]["bufferView"]]
    view |= {"buffer": 9, "extensions": {"EXT_meshopt_compression": source | fields}}
    return model


def with_picture(data):
    model = Model()
    model.square({"pbrMetallicRoughness": {"baseColorTexture": model.texture(data)}, "alphaMode": "MASK"})
    return model


@pytest.fixture(scope="module")
def gltfpack(npm, tmp_path_factory):
    return npm("gltfpack@1.3.0", tmp_path_factory.mktemp("npm")) / "cli.js"


@pytest.fixture
def ktx2(need, tmp_path):
    def encode(options):
        try:
            import alktx2
        except ImportError:
            raise MachineError("alktx2, which encodes KTX2, has no build for this platform.") from None
        Image.fromarray(PICTURE).save(tmp_path / "a.png")
        alktx2.encode_image_to_ktx2(str(tmp_path / "a.png"), str(tmp_path / "a.ktx2"), threads=1, **options)
        return (tmp_path / "a.ktx2").read_bytes()

    return lambda **options: need(encode, options)


@pytest.mark.parametrize("flags", ["-c", "-cc -vpf", "-cz -ce khr", "-cf"])
def test_what_gltfpack_compresses_is_read_as_it_was(gltfpack, tmp_path, flags):
    plain = rigged()[0].read(tmp_path)
    subprocess.run(["node", gltfpack, "-i", "a.glb", "-o", "b.glb", *flags.split()], cwd=tmp_path, check=True)
    assert b"_meshopt_compression" in (tmp_path / "b.glb").read_bytes()
    assert_alike(plain, read(tmp_path / "b.glb"))


def test_meshopt_s_sequences_of_indices_are_read(tmp_path):
    model, primitive = rigged()
    plain, packed = model.read(tmp_path), meshopt.encode_index_sequence(TRIANGLES.ravel().astype(np.uint16))
    with_meshopt(model, primitive["indices"], packed, mode="INDICES", count=TRIANGLES.size, byteStride=2)
    assert model.read(tmp_path).parts[0].triangles.tolist() == plain.parts[0].triangles.tolist()


@pytest.mark.parametrize("has_metadata", [False, True])
def test_a_draco_mesh_keeps_its_skin_and_its_shapes(tmp_path, has_metadata):
    packed = with_draco(*rigged(), preserve_order=True, create_metadata=has_metadata)
    assert_alike(rigged()[0].read(tmp_path), packed.read(tmp_path))


def test_a_draco_mesh_whose_vertices_were_reordered_is_read(tmp_path):
    (part,) = with_draco(*rigged(), compression_level=7).read(tmp_path).parts
    assert KDTree(rigged()[0].read(tmp_path).parts[0].positions).query(part.positions)[0].max() < 1e-3


@pytest.mark.parametrize(
    "options", [{"codec": "etc1s", "mipmaps": True}, {"codec": "uastc", "zstd_supercompression_level": 9}]
)
def test_a_ktx2_texture_keeps_its_colours_and_its_holes(ktx2, tmp_path, options):
    (part,) = with_picture(ktx2(**options)).read(tmp_path).parts
    np.testing.assert_allclose(Image.open(BytesIO(part.images["albedo"])), PICTURE, atol=10)


def test_without_the_decoder_of_ktx2_a_fallback_serves_or_the_machine_is_blamed(ktx2, tmp_path, monkeypatch):
    model = with_picture(ktx2())
    monkeypatch.setitem(sys.modules, "opengl_basisu", None)
    with pytest.raises(MachineError, match="KTX2"):
        model.read(tmp_path)
    model.gltf["textures"][0]["source"] = model.texture(PICTURE)["index"]
    assert Image.open(BytesIO(model.read(tmp_path).parts[0].images["albedo"])).size == (32, 32)


def test_damaged_compressed_data_is_the_file_s_fault(ktx2, tmp_path):
    model, primitive = rigged()
    packed = meshopt.encode_index_buffer(TRIANGLES.ravel().astype(np.uint16))[:-9]
    for damaged in (
        with_meshopt(model, primitive["indices"], packed, mode="TRIANGLES", count=TRIANGLES.size, byteStride=2),
        with_draco(*rigged(), lambda data: data[: len(data) // 2]),
        with_draco(*rigged(), lambda data: data[:5]),
        with_picture(ktx2()[:-9]),
        with_picture(ktx2()[:30]),
    ):
        with pytest.raises(InputError, match="damaged"):
            damaged.read(tmp_path)


def empty_arrays():
    model = Model()
    model.gltf["accessors"][model.square()["attributes"]["POSITION"]] = {
        "componentType": 5126,
        "type": "VEC3",
        "count": 18_000_000,
    }
    del model.gltf["meshes"][0]["primitives"][0]["indices"]
    return model


def instances(count=2900):
    model = Model()
    model.add(np.random.default_rng(0).random((10_000, 3)), grid_triangles(100, 100))
    model.gltf["nodes"] *= count
    return model


def shapes():
    model = instances(9)
    model.gltf["meshes"][0]["primitives"][0]["targets"] = [{"POSITION": 0}] * 1900
    return model


def nested():
    model = instances(1)
    model.gltf["nodes"] += [{"children": [at]} for at in range(5000)]
    return model


def meshopt_count():
    model, primitive = rigged()
    return with_meshopt(model, primitive["indices"], b"\xa0", mode="ATTRIBUTES", count=10**8, byteStride=256)


def draco_count():
    return with_draco(*rigged(), lambda data: data[:11] + b"\xff\xff\xff\x7f" + data[13:], preserve_order=True)


def ktx2_pictures(side=13_000, count=20):
    model = Model()
    for _ in range(count):
        header = b"\xabKTX 20\xbb\r\n\x1a\n" + np.uint32([0, 1, side, side]).tobytes()
        model.square({"pbrMetallicRoughness": {"baseColorTexture": model.texture(header)}})
    return model


@pytest.mark.parametrize(
    "make",
    [
        empty_arrays,
        instances,
        lambda: instances(4000),
        shapes,
        nested,
        meshopt_count,
        draco_count,
        ktx2_pictures,
        lambda: ktx2_pictures(16_384, 1),
    ],
)
def test_a_small_file_that_would_unpack_to_much_is_refused_before_it_does(tmp_path, make):
    make().save(tmp_path / "a.glb")
    tracemalloc.start()
    try:
        with pytest.raises(LimitError, match="limit"):
            read(tmp_path / "a.glb")
        assert tracemalloc.get_traced_memory()[1] < 50e6
    finally:
        tracemalloc.stop()
