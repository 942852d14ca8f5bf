"""All answers here are made up."""

import json

import pytest

from eval.study.report import figures, page
from eval.study.response_table import from_table
from ttavs import InputError


def test_a_table_from_elsewhere_is_scored_as_by_hand(tmp_path):
    rows = ["a,1,joy,joy", "a,2,fear,fear+Sad+fear", "<b>,1,Happy,surprise+joy+anger", "<b>,2,fear,", "c,1,joy,anger"]
    (path := tmp_path / "r.csv").write_text("\n".join(["participant,message,intended,chosen", *rows]))
    found = json.loads(json.dumps(figures(from_table(path, None)), allow_nan=False))
    assert (found["hit_rate"], found["precision"], found["chance_hit_rate"]) == pytest.approx((3 / 5, 3 / 7, 7 / 30))
    assert found["confusion"]["fear"]["sadness"] == 0.5
    assert "85%" in page(found)
    assert "<b>" not in page(found | {"excluded": {"<b>": "<b>"}, "title": "<b>"})
    path.write_text("participant,message,intended,chosen\na,1,joy,joy;fear\n")
    with pytest.raises(InputError, match="line 2"):
        from_table(path, None)
