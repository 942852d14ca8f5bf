"""Paints a glTF model's parts as their materials say: lit, unlit or toon."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from ttavs.datatypes.arrays import Array
from ttavs.errors import InputError, LimitError
from ttavs.head.document import Document
from ttavs.head.model import Part
from ttavs.rigging.formats import toon
from ttavs.rigging.formats.mapping import placement, transformed, wrapped
from ttavs.rigging.formats.pictures import Layer, Pictures, Recipe
from ttavs.rigging.formats.toon import layer_of
from ttavs.rigging.formats.vrm0_materials import MTOON, materials_of
from ttavs.rigging.geometry.models import SHARES
from ttavs.rigging.geometry.textures import CLAY, painted

Json = dict[str, Any]

_SMALLER_TEXTURE = 1024  # for shade and normals, whose detail shows less
_SOLID_ALPHA = 0.9  # what is more opaque is drawn as solid, which needs no sorting
_GLASS_ALPHA = 0.12  # of what lets all light through
_FLAT = 3  # a normal map that varies by less, of 255, is left out
_ALPHAS = np.arange(256) / 255


class Materials:
    def __init__(self, document: Document, primitives: list[Json], warnings: list[str]) -> None:
        self._gltf, self._warnings, self._pictures = document.json, warnings, Pictures(document)
        self._materials: dict[int | None, Json] = {None: {}, **dict(enumerate(materials_of(document.json)))}
        textures = (_base_texture(self._of(primitive)) for primitive in primitives)
        self._pictures.check_size({texture["index"] for texture in textures if texture})

    def order(self, primitive: Json) -> float:
        """See-through parts are drawn from the lowest."""
        return float(self._of(primitive).get("extensions", {}).get(MTOON, {}).get("renderQueueOffsetNumber", 0))

    def dressed(self, part: Part, primitive: Json) -> Iterator[Part]:
        """`part` has glTF's attributes. What is see-through may come twice: where it is solid, and the rest."""
        material = self._of(primitive)
        is_two_sided = bool(material.get("doubleSided", not material))
        tints = part.attributes.get("COLOR_0", np.ones(3))[..., :3]
        if not material and "COLOR_0" not in part.attributes:
            tints = CLAY
        leading = _base_texture(material) or material.get("emissiveTexture") or {}
        given = part.attributes.get(f"TEXCOORD_{placement(leading)[0]}", part.attributes["uv"])
        uv = transformed(given.astype(float), leading)
        sampler = self._gltf["textures"][leading["index"]].get("sampler") if leading else None
        tiled_uv, tiling = wrapped(uv, {} if sampler is None else self._gltf["samplers"][sampler])
        recipe = Recipe(layer_of(_base_texture(material), _base_colour(material)), tiling)
        extensions, images, attributes = material.get("extensions", {}), dict[str, bytes](), dict[str, Array]()
        shading = 0.0
        if MTOON in extensions:
            recipe, tints = recipe._replace(glow=self._glow(material, leading)), np.ones(3)
            images, attributes = self._toon(extensions[MTOON], recipe, uv)
        elif "KHR_materials_unlit" not in extensions:
            occlusion = self._beside(material.get("occlusionTexture"), leading)
            recipe = recipe._replace(
                glow=self._glow(material, leading),
                occlusion=occlusion and Layer(occlusion["index"], (float(occlusion.get("strength", 1)),)),
            )
            shading = self._lit_share(recipe)
            if material:
                images = self._normal_map(material, leading, recipe)
                attributes = {"gloss": self._gloss(material, leading, uv)}
        if not recipe.glow and MTOON not in extensions:  # so parts of many colours share a picture
            recipe, tints = recipe._replace(base=Layer(recipe.base.texture)), tints * recipe.base.factor
        shares = {SHARES: part.attributes[SHARES]} if SHARES in part.attributes else {}
        own = {name: each.astype(np.float32) for name, each in attributes.items()}
        for is_translucent, alphas in self._passes(material, recipe.base):
            looks = painted(
                part.name,
                part.positions.astype(float),
                part.triangles,
                self._pictures.baked(recipe._replace(alphas=alphas)),
                uv=tiled_uv,
                color=tints,
                shading=shading,
                normals=part.normals.astype(float),
            )
            yield replace(
                looks,
                turn=part.turn,
                morphs=part.morphs,
                attributes={**looks.attributes, **own, **shares},
                images={**looks.images, **images},
                is_two_sided=is_two_sided,
                is_translucent=is_translucent,
            )

    def _of(self, primitive: Json) -> Json:
        return self._materials[primitive.get("material")]

    def _passes(self, material: Json, base: Layer) -> Iterator[tuple[bool, tuple[int, ...]]]:
        """Whether each is see-through, and its `Recipe.alphas`."""
        mode, extensions = material.get("alphaMode", "OPAQUE"), material.get("extensions", {})
        glass = extensions.get("KHR_materials_transmission", {})
        clearness = 0 if "transmissionTexture" in glass else glass.get("transmissionFactor", 0)
        if mode == "OPAQUE" and not clearness:
            yield False, ()
            return
        alphas = np.ones(256) if mode == "OPAQUE" else _ALPHAS * _base_colour(material)[3]
        alphas = alphas * (1 - clearness * (1 - _GLASS_ALPHA))
        present = alphas[np.flatnonzero(self._pictures.decoded(base.texture).convert("RGBA").histogram()[-256:])]
        is_blended = mode == "BLEND" or clearness > 0
        cutoff = _SOLID_ALPHA if is_blended else material.get("alphaCutoff", 0.5)
        is_overlay = is_blended and MTOON in extensions and not extensions[MTOON].get("transparentWithZWrite")
        if present.min() >= cutoff and not is_overlay:
            yield False, ()
            return
        if present.max() >= cutoff and not is_overlay:  # our cut is at a half
            yield False, _table(0.5 + (alphas - cutoff) / (2 * max(min(cutoff, 1 - cutoff), 0.002)) + 0.002)
        if is_blended and present.max() > 0:
            yield True, _table(alphas)

    def _beside(self, texture: Json | None, leading: Json) -> Any:
        """A lesser texture, if it can be read and lies as the leading one does, since a part has one set of UVs."""
        if not texture:
            return None
        if placement(texture) != placement(leading):
            self._warnings.append("A texture that is laid out unlike its material's colour is left out.")
            return None
        return self._readable(texture)

    def _readable(self, texture: Json) -> Json | None:
        try:
            self._pictures.decoded(texture["index"])
        except LimitError:
            raise
        except InputError as error:
            self._warnings.append(f"{error} That texture is left out.")
            return None
        return texture

    def _glow(self, material: Json, leading: Json) -> Layer | None:
        extensions, texture = material.get("extensions", {}), material.get("emissiveTexture")
        factor = np.array(material.get("emissiveFactor", (0, 0, 0)), float)
        factor *= extensions.get("KHR_materials_emissive_strength", {}).get("emissiveStrength", 1)
        factor *= extensions.get("VRMC_materials_hdr_emissiveMultiplier", {}).get("emissiveMultiplier", 1)
        if not factor.any() or (texture and not self._beside(texture, leading)):
            return None
        glow = layer_of(texture, factor)
        return glow if self._pictures.linear(glow, (64, 64)).any() else None

    def _lit_share(self, recipe: Recipe) -> float:
        """What glows needs no light. Exporters write a flat colour as a glow on black."""
        if not recipe.glow:
            return 1.0
        base, glow = (self._pictures.linear(layer, (64, 64)).mean() for layer in (recipe.base, recipe.glow))
        return float(base / (base + glow))

    def _toon(self, settings: Json, recipe: Recipe, uv: Array) -> tuple[dict[str, bytes], dict[str, Array]]:
        settings = {
            name: self._readable(value) if name.endswith("Texture") and value else value
            for name, value in settings.items()
        }
        shade = layer_of(settings.get("shadeMultiplyTexture"), settings.get("shadeColorFactor", (0, 0, 0)))
        images = {
            "shade": self._pictures.baked(recipe._replace(base=shade, largest=_SMALLER_TEXTURE)),
            "sphere": toon.sphere(settings, self._pictures),
        }
        return images, toon.outline(settings, self._pictures, recipe.base, uv)

    def _normal_map(self, material: Json, leading: Json, recipe: Recipe) -> dict[str, bytes]:
        texture = self._beside(material.get("normalTexture"), leading)
        if not texture or texture.get("scale", 1) < 0.5:
            return {}
        if np.ptp(np.asarray(self._pictures.decoded(texture["index"]))[::4, ::4, :2]) < _FLAT:
            return {}
        return {"bumps": self._pictures.baked(Recipe(layer_of(texture), recipe.tiling, largest=_SMALLER_TEXTURE))}

    def _gloss(self, material: Json, leading: Json, uv: Array) -> Array:
        """`(vertices, 1)`: 0 has no highlight, and 1 a mirror's."""
        surface = _surface(material)
        roughness = np.full(
            len(uv), surface.get("roughnessFactor", 1 - 0.6 * surface.get("glossinessFactor", 0)), float
        )
        if texture := self._beside(surface.get("metallicRoughnessTexture"), leading):
            roughness *= self._pictures.values_at(texture["index"], uv)[:, 1]
        strength = material.get("extensions", {}).get("KHR_materials_specular", {}).get("specularFactor", 1)
        return np.asarray(np.clip(1 - roughness, 0.05, 1)[:, None] * np.clip(strength, 0, 1))


def _surface(material: Json) -> Json:
    older = material.get("extensions", {}).get("KHR_materials_pbrSpecularGlossiness", {})
    return dict(material.get("pbrMetallicRoughness", {}) | older)


def _base_texture(material: Json) -> Json | None:
    return _surface(material).get("baseColorTexture") or _surface(material).get("diffuseTexture")


def _base_colour(material: Json) -> list[float]:
    return list(_surface(material).get("baseColorFactor") or _surface(material).get("diffuseFactor") or (1, 1, 1, 1))


def _table(alphas: Array) -> tuple[int, ...]:
    return tuple(np.rint(255 * np.clip(alphas, 0, 1)).astype(int).tolist())
