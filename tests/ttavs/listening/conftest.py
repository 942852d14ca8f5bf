import pytest

from ttavs.inputs.recording import read_recording
from ttavs.inputs.resampling import resampled
from ttavs.runtime.wheels import Wheel

PEOPLE = Wheel("f5-tts==1.1.22", "f0505dfb5463645caa526bace346ed1c89bcc9acb9ef42fdffd56c2c4c0a09d1")
MUSIC = Wheel(
    "pygame==2.6.1",
    "91476902426facd4bb0dad4dc3b2573bc82c95c71b135e0daaea072ed528d299",
    ("--platform=win_amd64", "--python-version=3.11"),
)
TEXTS = {"zh": "对，这就是我，万人敬仰的太乙真人。", "en": "Some call me nature, others call me mother nature."}


def files_of(wheel, *names):
    with wheel.download() as archive:
        return [archive.read(name) for name in names]


@pytest.fixture(scope="session")
def people(need, tmp_path_factory):
    """A folder with two real people's recordings, each with its text."""
    folder = tmp_path_factory.mktemp("people")
    names = (f"f5_tts/infer/examples/basic/basic_ref_{language}.wav" for language in TEXTS)
    for (language, text), sound in zip(TEXTS.items(), need(files_of, PEOPLE, *names), strict=True):
        (folder / f"{language}.wav").write_bytes(sound)
        (folder / f"{language}.txt").write_text(text, encoding="utf-8")
    return folder


@pytest.fixture(scope="session")
def music(need):
    """At 24 kHz, with a root mean square of 1."""
    (sound,) = need(files_of, MUSIC, "pygame/examples/data/house_lo.wav")
    audio = resampled(*read_recording(sound), 24_000)
    return audio / audio.std()
