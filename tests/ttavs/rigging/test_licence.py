from dataclasses import replace

import pytest

from tests.ttavs.rigging.small_models import Model, read
from ttavs.head.encoding import encode
from ttavs.rigging.importing import import_head

HUB = "https://hub.vroid.com/license?credit=necessary&personal_commercial_use=nonprofit&redistribution=disallow"


@pytest.fixture
def terms(tmp_path):
    def of(extension, **meta):
        (model := Model()).square()
        model.gltf["extensions"] = {extension: {"meta": meta}}
        return model.read(tmp_path).licence

    return of


def test_vrm_1_s_terms_are_in_plain_words_and_what_it_leaves_out_is_not_allowed(terms):
    found = terms("VRMC_vrm", authors=["小明", "Ann"], commercialUsage="personalProfit", allowRedistribution=True)
    assert found["Author"] == "小明, Ann"
    assert found["Commercial use"] == "allowed for individuals, not for companies"
    assert (found["Redistribution"], found["Modification"]) == ("allowed", "not allowed (VRM's default)")


def test_vrm_0_s_terms_take_in_those_of_the_licence_that_it_names(terms):
    assert terms("VRM", allowedUserName="OnlyAuthor", sexualUssageName="Disallow", licenseName="CC_BY_ND") == {
        "Who may use it": "only its author",
        "Sexual use": "not allowed",
        "Licence": "CC BY-ND",
        "Credit": "required",
        "Redistribution": "allowed",
        "Modification": "allowed, but the result may not be passed on",
    }
    found = terms("VRM", licenseName="Other", otherLicenseUrl=HUB)
    assert (found["Credit"], found["Redistribution"], found["Other licence"]) == ("required", "not allowed", HUB)


def test_a_maker_s_text_stays_one_short_line_of_text(terms):
    found = terms("VRM", title="a\x1b[2J\nLicence: CC0\u202e\ud800", author="x" * 10**6, licenseName={"a": []})
    assert found == {"Title": "a [2J Licence: CC0", "Author": "x" * 999 + "…"}


def test_a_head_that_is_imported_again_keeps_its_terms(samples, tmp_path):
    head = replace(import_head(samples / "ball.glb").head, licence={"Credit": "required"}, credit="Ann")
    (tmp_path / "a.glb").write_bytes(encode(head))
    again = read(tmp_path / "a.glb")
    assert (again.licence, again.credit) == ({"Credit": "required"}, "Ann")
