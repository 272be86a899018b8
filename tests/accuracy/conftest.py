"""What takes seconds to make, and serves many tests."""

import subprocess
import sys

import pytest

from tests.support import ROOT, run, treebank, wordnet

TRAINED_ON_DEV = "he", "ka", "zh"
# These parts change nothing else in a model, so one model serves for all of a language's figures.
PARTS = {"--feats": "en fr ga he hu tr", "--review": "fr hu tr vi wo"}


@pytest.fixture(scope="session")
def model_of(made_once):
    def trained(language):
        file = treebank(language, "dev" if language in TRAINED_ON_DEV else "train")
        parts = [part for part, languages in PARTS.items() if language in languages.split()]
        return made_once(f"{language}.json", lambda path: run("train", file, *parts, "-o", path))

    return trained


@pytest.fixture(scope="session")
def wordnet_file(made_once):
    script = sys.executable, ROOT / "scripts" / "wordnet_dictionary.py", wordnet()
    return made_once("wordnet.tsv", lambda path: path.write_bytes(subprocess.check_output(script)))
