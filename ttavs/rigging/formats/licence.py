"""The terms on which a model's maker lets it be used, in plain words."""

from itertools import islice
from typing import Any
from urllib.parse import parse_qsl

_PERMITS = {True: "allowed", False: "not allowed", "Allow": "allowed", "Disallow": "not allowed"}
_AUTHOR, _LICENSED, _EVERYONE = "only its author", "only those whom its author has licensed", "everyone"
_LONGEST, _MOST_TERMS = 1000, 40  # VRoid Hub writes its terms as an address of some 400 characters
_VRM0_LICENCES = {
    "Redistribution_Prohibited": "redistribution is prohibited",
    "Other": "its maker's own",
    "CC0": "CC0",
    **{f"CC_BY{terms}": f"CC BY{terms.replace('_', '-')}" for terms in ("", "_NC", "_SA", "_NC_SA", "_ND", "_NC_ND")},
}
# What each term is about, its key, words for its values, and what holds where the key is left out.
_VRM1: tuple[tuple[str, str, dict[Any, str], Any], ...] = (
    ("Title", "name", {}, None),
    ("Author", "authors", {}, None),
    ("Copyright", "copyrightInformation", {}, None),
    ("Contact", "contactInformation", {}, None),
    (
        "Who may use it",
        "avatarPermission",
        {"onlyAuthor": _AUTHOR, "onlySeparatelyLicensedPerson": _LICENSED, "everyone": _EVERYONE},
        "onlyAuthor",
    ),
    (
        "Commercial use",
        "commercialUsage",
        {
            "personalNonProfit": "not allowed",
            "personalProfit": "allowed for individuals, not for companies",
            "corporation": "allowed",
        },
        "personalNonProfit",
    ),
    ("Very violent use", "allowExcessivelyViolentUsage", _PERMITS, False),
    ("Very sexual use", "allowExcessivelySexualUsage", _PERMITS, False),
    ("Political or religious use", "allowPoliticalOrReligiousUsage", _PERMITS, False),
    ("Antisocial or hateful use", "allowAntisocialOrHateUsage", _PERMITS, False),
    ("Credit", "creditNotation", {"required": "required", "unnecessary": "not required"}, "required"),
    ("Redistribution", "allowRedistribution", _PERMITS, False),
    (
        "Modification",
        "modification",
        {
            "prohibited": "not allowed",
            "allowModification": "allowed, but the result may not be passed on",
            "allowModificationRedistribution": "allowed, and the result may be passed on",
        },
        "prohibited",
    ),
    ("Licence address", "licenseUrl", {}, None),
    ("Other licence", "otherLicenseUrl", {}, None),
    ("Others' licences", "thirdPartyLicenses", {}, None),
)
_VRM0: tuple[tuple[str, str, dict[Any, str]], ...] = (  # the spelling of its keys is the standard's
    ("Title", "title", {}),
    ("Author", "author", {}),
    ("Contact", "contactInformation", {}),
    (
        "Who may use it",
        "allowedUserName",
        {"OnlyAuthor": _AUTHOR, "ExplicitlyLicensedPerson": _LICENSED, "Everyone": _EVERYONE},
    ),
    ("Commercial use", "commercialUssageName", _PERMITS),
    ("Violent use", "violentUssageName", _PERMITS),
    ("Sexual use", "sexualUssageName", _PERMITS),
    ("Other permissions", "otherPermissionUrl", {}),
    ("Licence", "licenseName", _VRM0_LICENCES),
    ("Licence address", "licenseUrl", {}),
    ("Other licence", "otherLicenseUrl", {}),
)
_HUB = "https://hub.vroid.com/license?"  # the terms follow, as its query
_HUB_TERMS = {
    "corporate_commercial_use": "Commercial use by companies",
    "personal_commercial_use": "Commercial use by individuals",
    "credit": "Credit",
    "redistribution": "Redistribution",
    "modification": "Modification",
}
_HUB_WORDS = {
    "allow": "allowed",
    "disallow": "not allowed",
    "profit": "allowed",
    "nonprofit": "allowed, but not for profit",
    "necessary": "required",
    "unnecessary": "not required",
}
_SKETCHFAB = {"Title": "title", "Author": "author", "Licence": "license", "Source": "source"}


def licence_of(gltf: dict[str, Any]) -> dict[str, str]:
    """By what each term is about. A head of ours has its model's, and Sketchfab writes some too."""
    if ours := _table(gltf, "extras", "ttavs", "licence"):
        return _plain(ours)
    if meta := _table(gltf, "extensions", "VRMC_vrm", "meta"):
        terms = {about: _worded(meta.get(key), words) for about, key, words, _ in _VRM1}
        defaults = {about: f"{words[value]} (VRM's default)" for about, _, words, value in _VRM1 if words}
        return _plain({about: term or defaults.get(about, "") for about, term in terms.items()})
    if meta := _table(gltf, "extensions", "VRM", "meta"):
        terms = {about: _worded(meta.get(key), words) for about, key, words in _VRM0}
        on_hub = _stated_in(terms["Other permissions"]) | _stated_in(terms["Other licence"])
        return _plain(terms | on_hub | _implied_by(str(meta.get("licenseName"))))
    extras = _table(gltf, "asset", "extras")
    return _plain({about: _worded(extras.get(key), {}) for about, key in _SKETCHFAB.items()})


def credit_of(gltf: dict[str, Any], licence: dict[str, str]) -> str:
    return _line(_worded(gltf["asset"].get("copyright"), {})) or licence.get("Author", "")


def _stated_in(address: str) -> dict[str, str]:
    query = parse_qsl(address[len(_HUB) : _LONGEST]) if address.startswith(_HUB) else []
    return {_HUB_TERMS[key]: _worded(value, _HUB_WORDS) for key, value in query if key in _HUB_TERMS}


def _implied_by(licence: str) -> dict[str, str]:
    """VRM 0 leaves these to the licence that it names."""
    if licence == "Redistribution_Prohibited":
        return {"Redistribution": "not allowed"}
    if not licence.startswith("CC") or licence not in _VRM0_LICENCES:
        return {}
    passing_on = "allowed, but not for profit" if "NC" in licence else "allowed"
    changes = "allowed, under the same licence" if "SA" in licence else "allowed"
    return {
        "Credit": "required" if "BY" in licence else "not required",
        "Redistribution": passing_on,
        "Modification": "allowed, but the result may not be passed on" if "ND" in licence else changes,
    }


def _table(value: Any, *keys: str) -> dict[str, Any]:
    """Empty if it is not there, or not a table."""
    for key in keys:
        value = value.get(key) if isinstance(value, dict) else None
    return value if isinstance(value, dict) else {}


def _worded(value: Any, words: dict[Any, str]) -> str:
    if isinstance(value, list):
        return ", ".join(each for each in value if isinstance(each, str))
    return words.get(value, str(value)) if isinstance(value, str | bool) else ""


def _line(text: str) -> str:
    """On one line, with nothing that a terminal would obey, and not too long."""
    line = " ".join("".join(letter if letter.isprintable() else " " for letter in text[: 2 * _LONGEST]).split())
    return line if len(line) <= _LONGEST and len(text) <= 2 * _LONGEST else f"{line[: _LONGEST - 1]}…"


def _plain(terms: dict[str, Any]) -> dict[str, str]:
    lines = {_line(about): _line(_worded(term, {})) for about, term in islice(terms.items(), _MOST_TERMS)}
    return {about: term for about, term in lines.items() if term}
