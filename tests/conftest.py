import os
import signal

import pytest
from hypothesis import HealthCheck, settings

from hmmtag.treebanks import download
from tests.hub import Hub
from tests.support import CORPORA

os.environ["NLTK_DATA"] = str(CORPORA / "nltk_data")
os.environ.pop("HMMTAG_MODEL", None)
# A shell's background job ignores Ctrl-C, and the commands that the tests start would inherit that.
signal.signal(signal.SIGINT, signal.default_int_handler)

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    max_examples=60,
    database=None,
    suppress_health_check=[HealthCheck.function_scoped_fixture, HealthCheck.too_slow],
)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(autouse=True, scope="session")
def off_the_network(tmp_path_factory):
    """No test may reach GitHub or the user's cache. One that wants treebanks starts a server."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("HMMTAG_UD_URL", "no-server-was-started")
        patch.setenv("HMMTAG_CACHE", str(tmp_path_factory.mktemp("cache")))
        patch.setenv("no_proxy", "127.0.0.1")
        yield


@pytest.fixture
def empty_cache(tmp_path_factory, monkeypatch):
    """Other tests share one, so that the bundled model is prepared only once."""
    monkeypatch.setenv("HMMTAG_CACHE", str(tmp_path_factory.mktemp("home") / "cache"))


@pytest.fixture
def hub(empty_cache, monkeypatch):
    monkeypatch.setattr(download, "WAITS", (0.01, 0.02, 0.03))
    with Hub() as server:
        monkeypatch.setenv("HMMTAG_UD_URL", server.url)
        yield server
