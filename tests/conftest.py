import fcntl
import gc
import os
import shutil
import signal

import pytest
from hypothesis import HealthCheck, settings

from hmmtag.cli.main import _tune_the_process
from hmmtag.treebanks import download
from tests.hub import Hub
from tests.support import CORPORA, run

# Most tests run the command in this process, so it gets the settings that make the program quick.
_tune_the_process()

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


def pytest_collection_finish():
    """Or each full collection would go through all the tests, and all that they import."""
    gc.freeze()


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


@pytest.fixture(scope="session")
def made_once(tmp_path_factory):
    """Gives the path of a file or folder, which only the first test in any worker has to make."""
    own = tmp_path_factory.getbasetemp()
    shared = own.parent if "PYTEST_XDIST_WORKER" in os.environ else own

    def made(name, make):
        path, draft = shared / name, shared / f"draft-{name}"
        with (shared / f"{name}.lock").open("w") as lock:
            fcntl.flock(lock, fcntl.LOCK_EX)
            if not path.exists():
                make(draft)
                draft.rename(path)
        return path

    return made


@pytest.fixture
def french_by_name(hub, made_once):
    """The cache as the first use of `-m ud:fr` leaves it."""
    cache = os.environ["HMMTAG_CACHE"]

    def fetch_and_train(path):
        hub.add_corpus("fr")
        run("tag", "-m", "ud:fr", input="Oui.")
        shutil.move(cache, path)

    shutil.copytree(made_once("french-cache", fetch_and_train), cache)
