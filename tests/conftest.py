import contextlib
import json
import os
import signal
import threading
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from chordal._cli.main import main

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=60,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def data():
    """The public data sets, which are kept beside the checkout or where CHORDAL_DATA says."""
    if named := os.environ.get("CHORDAL_DATA"):
        assert Path(named).is_dir(), f"CHORDAL_DATA names {named}, which is not a folder"
        return Path(named).resolve()
    folder = Path(__file__).resolve().parents[2] / "shared" / "data"
    if not folder.is_dir():
        pytest.skip("the public data is not beside the checkout")
    return folder


class Command:
    def __init__(self, capsys):
        self.capsys = capsys

    def __call__(self, *arguments):
        status = main([str(argument) for argument in arguments])
        return status, *self.capsys.readouterr()

    def json(self, *arguments):
        status, out, err = self(*arguments, "--json")
        assert status == 0, err
        return json.loads(out)

    def refusal(self, *arguments):
        status, out, err = self(*arguments)
        assert (status, out) == (2, "")
        assert err.count("\n") == 1
        return err


@pytest.fixture
def command(capsys):
    return Command(capsys)


@pytest.fixture
def ctrl_c():
    """A block that Ctrl-C must end. The key is pressed again every few seconds, since Python drops
    an interrupt that arrives while a finalizer runs."""

    @contextlib.contextmanager
    def pressed():
        ended = threading.Event()

        def press():
            pause = 0.1
            while not ended.wait(pause):
                os.kill(os.getpid(), signal.SIGINT)
                pause = 5

        threading.Thread(target=press).start()
        try:
            with pytest.raises(KeyboardInterrupt):
                yield
        finally:
            ended.set()

    return pressed
