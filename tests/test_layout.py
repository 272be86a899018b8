"""Imports point one way."""

import re

from tests.support import ROOT

# Each part may import itself and those after it. docs/architecture.md says what each is for.
LAYERS = (
    "__main__ cli views __init__ api unsupervised evaluation tasks models corpus splitting "
    "strings kernels files errors arrays version"
).split()
ONLY_IN = {
    "click": {"cli", "views"},
    "rich": {"views"},
    "matplotlib": {"views"},
    "nltk": {"corpus"},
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
