import os
import signal
import subprocess
import sys

import pytest


def test_a_person_types_speaks_stops_and_exports(scenario, card):
    scenario("type_speak_stop_export", **card)


def test_a_person_scrubs_turns_inspects_and_saves_an_expression(scenario, no_card):
    scenario("scrub_turn_inspect_compose", **no_card)


def test_a_chinese_system_gets_every_label_in_chinese_and_can_switch(scenario, no_card):
    scenario("read_every_label_and_switch", **no_card, LANGUAGE="zh_CN")


def test_the_bare_player_switches_language_from_its_own_menu(scenario, no_card):
    scenario("switch_the_bare_player", **no_card, LANGUAGE="", LC_ALL="zh_TW.UTF-8")


def test_the_chat_checkbox_governs_both_the_live_check_and_the_speech(scenario, no_card):
    scenario("paste_a_chatbots_reply", **no_card)


def test_a_presenter_comes_with_a_fitting_voice_until_another_is_picked(scenario, no_card):
    scenario("pick_the_man_and_then_a_voice", **no_card)


def test_a_gesture_button_shows_the_body_until_a_head_has_none(scenario, no_card):
    scenario("wave_and_then_open_a_head_with_no_body", **no_card)


def test_a_sound_card_that_fails_mid_speech_does_not_stop_her(scenario, card):
    scenario("the_card_fails_mid_speech", **card)


def test_a_program_can_save_video_and_play_in_turn(scenario, card):
    scenario("save_then_play", **card)


def test_say_plays_in_a_window_and_tells_of_a_missing_sound_device(ttavs, display, no_card):
    code, _, error = ttavs("say", "你好안", **display, **no_card)
    assert (code, "no sound device" in error, "안" in error, "Traceback" in error) == (0, True, True, False)


def test_ctrl_c_mid_speech_closes_the_window_cleanly(display, no_card):
    command = [sys.executable, "-m", "ttavs", "say", "我们一起去图书馆，" * 200]
    with subprocess.Popen(command, env=os.environ | display | no_card, stderr=subprocess.PIPE, text=True) as process:
        assert any("no sound device" in line for line in process.stderr)
        process.send_signal(signal.SIGINT)
        assert (process.wait(60), "Traceback" in process.stderr.read()) == (130, False)


def test_play_goes_by_the_wall_clock_on_alsas_null_device(ttavs, display, card, tmp_path):
    (tmp_path / "alsa.conf").write_text("pcm.default { type null }")
    ttavs("say", "你好", "-o", "a.json")
    code, _, error = ttavs("play", "a.json", **display, ALSA_CONFIG_PATH=str(tmp_path / "alsa.conf"))
    assert (code, "keeps no time" in error) == (0, True)


@pytest.mark.parametrize(("display_name", "cause"), [("", "no display"), (":4321", "cannot open a window")])
def test_without_a_display_it_says_what_to_do(ttavs, display_name, cause):
    code, _, error = ttavs("demo", DISPLAY=display_name, WAYLAND_DISPLAY="", QT_QPA_PLATFORM="xcb")
    assert (code, cause in error, "ttavs serve" in error) == (1, True, True)


def test_without_the_extra_it_says_how_to_get_it():
    program = "import sys; sys.modules['PySide6'] = None; from ttavs.commands.main import main; main()"
    done = subprocess.run([sys.executable, "-c", program, "say", "好"], capture_output=True, text=True)
    assert (done.returncode, '".[desktop]"' in done.stderr) == (1, True)
