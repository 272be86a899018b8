"""Imports point one way."""

import re
from graphlib import TopologicalSorter

from hmmtag.corpus.formats import FORMAT_NAMES
from tests.support import ROOT

# In each folder, a part may import only those after it. docs/architecture.md says what each is for.
FLOORS = {
    "hmmtag": "__main__ cli views __init__ api unsupervised evaluation tasks pipeline models "
    "review morphology lemmatiser tokeniser hmm corpus treebanks linear serialising text "
    "kernels files errors version",
    "hmmtag.corpus": "lexicons sources writing detection formats documents tables markup universal "
    "parsing options",
    "hmmtag.hmm": "tagger plain labelled base k_best recurrences view",
}
PARTS = {"tokeniser", "review", "morphology", "lemmatiser"}
ONLY_IN = {
    "click": {"cli", "views"},
    "rich": {"views"},
    "matplotlib": {"views"},
    "nltk": {"corpus", "api"},
    "pyarrow": {"corpus"},
    "python_calamine": {"corpus"},
    "requests": {"treebanks"},
    "xxhash": {"serialising"},
}
IMPORT = r"(?m)^ *(?:from ([\w.]+) c?import (\([^)]*\)|.*)|import ([\w.]+))"


def imports():
    """Each as the module that makes it and the one that it names: also late, or only for types."""
    paths = [x for x in ROOT.glob("hmmtag/**/*") if x.suffix in (".py", ".pyx", ".pxd", ".pyi")]
    names = [".".join(path.relative_to(ROOT).with_suffix("").parts) for path in paths]
    for path, importer in zip(paths, names, strict=True):
        for package, members, plain in re.findall(IMPORT, path.read_text("utf-8")):
            for member in re.findall(r"\w+", members) or [""]:
                is_module = {f"{package}.{member}", f"{package}.{member}.__init__"} & set(names)
                name = f"{package}.{member}" if is_module else package or plain
                yield importer, f"{name}.__init__" if f"{name}.__init__" in names else name


def parts_joined_in(folder):
    inside = [pair for pair in imports() if all(x.startswith(f"{folder}.") for x in pair)]
    pairs = {tuple(x.removeprefix(f"{folder}.").split(".")[0] for x in pair) for pair in inside}
    return {(a, b) for a, b in pairs if a != b}


def test_each_part_imports_only_those_below_it():
    for folder, listed in FLOORS.items():
        floor, pairs = listed.split().index, parts_joined_in(folder)
        assert pairs and not [(a, b) for a, b in pairs if floor(a) > floor(b)]


def test_there_is_no_circle_of_imports():
    graph = TopologicalSorter()
    for importer, imported in set(imports()):
        graph.add(importer, imported)
    order = list(graph.static_order())  # It raises CycleError, which names the modules.
    assert order.index("hmmtag.text.batch") < order.index("hmmtag.pipeline.flow")


def test_no_part_of_a_model_knows_another_but_the_hmm():
    assert not [pair for pair in parts_joined_in("hmmtag") if set(pair) <= PARTS]


def test_libraries_stay_in_their_parts():
    used = {(importer.split(".")[1], name.split(".")[0]) for importer, name in imports()}
    assert not [(part, name) for part, name in used if part not in ONLY_IN.get(name, [part])]


def sources(*parts):
    paths = (path for part in parts for path in (ROOT / "hmmtag" / part).rglob("*.py"))
    return {path.relative_to(ROOT).as_posix(): path.read_text("utf-8") for path in paths}


def test_nothing_tests_a_formats_name():
    names = "|".join(FORMAT_NAMES)
    comparison = rf'(format|\bto|\bname) (==|!=|in|not in) [(\[{{]?(None, )?"({names})"'
    assert not [path for path, code in sources("").items() if re.search(comparison, code)]


def test_nothing_above_the_models_tests_their_type():
    test = r"isinstance\([^)]*\b(Tagger|Markov|Hmm|Chain)\b|\.kind (==|!=|in) "
    above = sources("cli", "views", "api", "unsupervised", "evaluation", "tasks", "pipeline")
    assert not [path for path, code in above.items() if re.search(test, code)]
