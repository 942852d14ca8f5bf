import numpy as np

from ttavs import load
from ttavs.mpeg4.points import ANGLE_UNIT_RAD


def test_a_sign_made_in_the_editor_is_played_by_the_command_as_it_was_shown(scenario, no_card, ttavs, tmp_path):
    scenario("make_a_sign_and_play_it", "sign_scenarios.py", **no_card)
    assert ttavs("sign", "--signs", "signs.toml", "电话", "-o", "played.json")[0] == 0
    shown, played = np.load(tmp_path / "shown.npz"), load(tmp_path / "played.json")
    np.testing.assert_array_equal(played.baps, shown["baps"])
    np.testing.assert_allclose(played.faps, shown["faps"], atol=0.51)
    (sign,) = played.signs
    at_keys = played.baps[[round(sign.start * played.fps), round((sign.end - 0.3) * played.fps)]]
    degrees = np.degrees(ANGLE_UNIT_RAD * np.abs([at_keys - shown["poses"], at_keys - shown["poses"][::-1]]))
    assert degrees[0].max() < 2.5 < degrees[1].max()  # she also breathes and sways
