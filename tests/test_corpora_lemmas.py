"""Lemmas on public data: WordNet as a dictionary, the treebanks and the bundled model."""

import subprocess
import sys

import pytest

from hmmtag.corpus.lexicons.dictionaries import load_dictionary
from tests.support import ROOT, wordnet, write


@pytest.fixture(scope="module")
def wordnet_file(tmp_path_factory):
    script = sys.executable, ROOT / "scripts" / "wordnet_dictionary.py", wordnet()
    return write(tmp_path_factory.mktemp("wordnet") / "words.tsv", subprocess.check_output(script))


def test_wordnet_gives_a_verb_only_its_real_forms(wordnet_file):
    analyses = load_dictionary(str(wordnet_file)).analyses
    forms = {f"{form}:{lemma}" for form, lemma, name in analyses if name.startswith("verb-")}
    real = "went:go saw:see put:put upset:upset come:come hopped:hop blogged:blog dreamt:dream "
    real += "dreamed:dream showed:show lied:lie traveled:travel travelled:travel has:have"
    unreal = "goed:go seed:see puted:put putted:put hurted:hurt hoped:hop bloged:blog singed:sing "
    unreal += "runing:run bed:be haves:have taked:take compeled:compel"
    assert forms >= set(real.split()) and not forms & set(unreal.split())
