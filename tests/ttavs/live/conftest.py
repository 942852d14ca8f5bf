import pytest

from ttavs import Presenter


@pytest.fixture
def presenter(synth, gl):
    with Presenter(synth, size=(96, 96)) as made:
        yield made
