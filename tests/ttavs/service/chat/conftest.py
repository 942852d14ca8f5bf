import pytest

from benchmarks.server import serving
from tests.ttavs.service.chat.mock_model import KEY, MODEL, mock_model


@pytest.fixture(scope="session")
def running_model():
    with mock_model() as running:
        yield running


@pytest.fixture
def model(running_model):
    yield running_model
    running_model.reset()


@pytest.fixture(scope="session")
def chatting(synth, running_model):
    """A service with a key of its own, whose log never tells of its model."""
    options = (
        f"--llm {running_model.url} --llm-key {KEY} --llm-model {MODEL} --api-key sesame --max-remote 2 --max-jobs 2"
    )
    with serving(*options.split()) as running:
        yield running
        secrets = ["Traceback", f":{running_model.server_port}", KEY, MODEL, "主持人"]
        assert [each for each in secrets if each in running.output] == []
