"""VRM 0 keeps its materials as Unity's properties. This writes them as VRM 1 does."""

from typing import Any

from ttavs.rigging.geometry.textures import GAMMA

MTOON = "VRMC_materials_mtoon"
_UNLIT_MODES = {
    "VRM/UnlitTexture": "OPAQUE",
    "VRM/UnlitCutout": "MASK",
    "VRM/UnlitTransparent": "BLEND",
    "VRM/UnlitTransparentZWrite": "BLEND",
}
_BLEND_MODES = {0: "OPAQUE", 1: "MASK", 2: "BLEND", 3: "BLEND"}
_OUTLINE_MODES = {1: "worldCoordinates", 2: "screenCoordinates"}
_TRANSPARENT_QUEUE = 3000


def materials_of(gltf: dict[str, Any]) -> list[dict[str, Any]]:
    unity = dict(enumerate(gltf.get("extensions", {}).get("VRM", {}).get("materialProperties") or ()))
    return [_upgraded(material, unity.get(at, {})) for at, material in enumerate(gltf.get("materials", ()))]


def _upgraded(material: dict[str, Any], unity: dict[str, Any]) -> dict[str, Any]:
    if (shader := unity.get("shader")) != "VRM/MToon" and shader not in _UNLIT_MODES:
        return material
    numbers, vectors, textures, keywords = (
        unity.get(name) or {} for name in ("floatProperties", "vectorProperties", "textureProperties", "keywordMap")
    )
    left, bottom, width, height = vectors.get("_MainTex", (0, 0, 1, 1))
    change = {"KHR_texture_transform": {"offset": (left, 1 - height - bottom), "scale": (width, height)}}

    def texture(name: str) -> dict[str, Any] | None:
        return {"index": textures[name], "extensions": change} if textures.get(name, -1) >= 0 else None

    def colour(name: str, default: float) -> list[float]:
        return [max(value, 0) ** GAMMA for value in vectors.get(name, [default] * 3)[:3]]

    by_keyword = "BLEND" if keywords.get("_ALPHABLEND_ON") else "MASK" if keywords.get("_ALPHATEST_ON") else None
    by_number = _BLEND_MODES.get(numbers.get("_BlendMode", -1), material.get("alphaMode", "OPAQUE"))
    shift = numbers.get("_ShadeShift", 0)
    toony = 1 - (1 - numbers.get("_ShadeToony", 0.9)) * (1 - shift) / 2
    toon = {
        "transparentWithZWrite": numbers.get("_ZWrite") == 1 or shader.endswith("ZWrite"),
        "renderQueueOffsetNumber": unity.get("renderQueue", _TRANSPARENT_QUEUE) - _TRANSPARENT_QUEUE,
        "shadeColorFactor": colour("_ShadeColor", 0.9),
        "shadeMultiplyTexture": texture("_ShadeTexture") or texture("_MainTex"),
        "shadingShiftFactor": -shift - (1 - toony),
        "shadingToonyFactor": toony,
        "matcapTexture": texture("_SphereAdd"),
        "parametricRimColorFactor": colour("_RimColor", 0),
        "parametricRimFresnelPowerFactor": numbers.get("_RimFresnelPower", 1),
        "parametricRimLiftFactor": numbers.get("_RimLift", 0),
        "rimMultiplyTexture": texture("_RimTexture"),
        "outlineWidthMode": _OUTLINE_MODES.get(numbers.get("_OutlineWidthMode", 0), "none"),
        "outlineWidthFactor": numbers.get("_OutlineWidth", 0) / 100,
        "outlineWidthMultiplyTexture": texture("_OutlineWidthTexture"),
        "outlineColorFactor": colour("_OutlineColor", 0),
        "outlineLightingMixFactor": numbers.get("_OutlineLightingMix", 1) if numbers.get("_OutlineColorMode") else 0,
    }
    if shader in _UNLIT_MODES:  # as a toon whose shade is never seen
        toon["shadingShiftFactor"] = 2
    return {
        "pbrMetallicRoughness": {
            "baseColorFactor": [*colour("_Color", 1), vectors.get("_Color", (1, 1, 1, 1))[3]],
            "baseColorTexture": texture("_MainTex") or material.get("pbrMetallicRoughness", {}).get("baseColorTexture"),
        },
        "emissiveFactor": colour("_EmissionColor", 0),
        "emissiveTexture": texture("_EmissionMap"),
        "alphaMode": _UNLIT_MODES.get(shader) or by_keyword or by_number,
        "alphaCutoff": numbers.get("_Cutoff", 0.5),
        "doubleSided": numbers["_CullMode"] != 2 if "_CullMode" in numbers else material.get("doubleSided", False),
        "extensions": {MTOON: toon},
    }
