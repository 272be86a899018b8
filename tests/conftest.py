import os
import signal

import pytest
from hypothesis import HealthCheck, settings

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
