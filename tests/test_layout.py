"""Imports point one way."""

import re

from hmmtag.corpus.formats import FORMAT_NAMES
from tests.support import ROOT

# Each part may import itself and those after it. docs/architecture.md says what each is for.
LAYERS = (
    "__main__ cli views __init__ api unsupervised evaluation tasks models review lemmatiser "
    "tokeniser hmm corpus treebanks batch passage constraints serialising characters linear lookup "
    "strings kernels files errors arrays version"
).split()
ONLY_IN = {
    "click": {"cli", "views"},
    "rich": {"views"},
    "matplotlib": {"views"},
    "nltk": {"corpus", "api"},
    "pooch": {"treebanks"},
    "requests": {"treebanks"},
}


def imports():
    """Each import as the part that makes it, and the parts of the name that it imports."""
    for path in (ROOT / "hmmtag").rglob("*.p*"):
        if path.suffix in (".py", ".pyx", ".pxd", ".pyi"):
            part = path.relative_to(ROOT / "hmmtag").parts[0].partition(".")[0]
            pattern = r"(?m)^ *(?:from ([\w.]+) c?import \(?(\w*)|import ([\w.]+))"
            for found in re.findall(pattern, path.read_text("utf-8")):
                yield part, ".".join(filter(None, found)).split(".")


def test_each_part_imports_only_those_below_it():
    ours = {(part, name[1]) for part, name in imports() if name[0] == "hmmtag"}
    assert ("cli", "tasks") in ours
    assert not [(a, b) for a, b in ours if LAYERS.index(a) > LAYERS.index(b)]


def test_libraries_stay_in_their_parts():
    assert not [
        (part, name) for part, (name, *_) in imports() if part not in ONLY_IN.get(name, [part])
    ]


def sources(*parts):
    paths = (path for part in parts for path in (ROOT / "hmmtag" / part).rglob("*.py"))
    return {path.relative_to(ROOT).as_posix(): path.read_text("utf-8") for path in paths}


def test_nothing_tests_a_formats_name():
    names = "|".join(FORMAT_NAMES)
    comparison = rf'(format|\bto|\bname) (==|!=|in|not in) [(\[{{]?(None, )?"({names})"'
    assert not [path for path, code in sources("").items() if re.search(comparison, code)]


def test_nothing_above_the_models_tests_their_type():
    test = r"isinstance\([^)]*\b(Tagger|Markov|Hmm|Chain)\b|\.kind (==|!=|in) "
    above = sources("cli", "views", "api", "unsupervised", "evaluation", "tasks")
    assert not [path for path, code in above.items() if re.search(test, code)]
