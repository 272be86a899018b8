"""Fetches the public corpora that the tests, benchmarks and experiments use.

Each keeps its own licence, and several are for non-commercial use only.
"""

import argparse
import sys
from collections.abc import Iterable, Iterator
from pathlib import Path

from few import few
from inflections import inflections

from hmmtag import InputError
from hmmtag.treebanks.download import download

FILES_HOME, ARCHIVES_HOME = "https://raw.githubusercontent.com", "https://codeload.github.com"
TREEBANKS = {  # The prefix of each one's files, and the commit that our figures come from.
    "UD_English-EWT": ("en_ewt", "15d613d8"),
    "UD_French-Sequoia": ("fr_sequoia", "f5b04960"),
    "UD_Hungarian-Szeged": ("hu_szeged", "8f08ba64"),
    "UD_Turkish-IMST": ("tr_imst", "bcd48daa"),
    "UD_Vietnamese-VTB": ("vi_vtb", "e8fa5483"),
    "UD_Wolof-WTB": ("wo_wtb", "575a3ab6"),
    "UD_Chinese-GSDSimp": ("zh_gsdsimp", "eb3aed31"),
    "UD_Hebrew-HTB": ("he_htb", "57517f0"),
    "UD_Irish-IDT": ("ga_idt", "fd052f4"),
    "UD_Korean-GSD": ("ko_gsd", "95c092e"),
    "UD_Maltese-MUDT": ("mt_mudt", "794eb80"),
    "UD_Georgian-GLC": ("ka_glc", "30df1e5"),
    "UD_English-GUM": ("en_gum", "afb41ee9"),
}
# Of these, only some parts are used. GUM is kept apart, since it is never trained on.
PARTS = {
    "UD_Chinese-GSDSimp": ("dev", "test"),
    "UD_Hebrew-HTB": ("dev", "test"),
    "UD_Georgian-GLC": ("dev", "test"),
    "UD_English-GUM": ("dev",),
}
FOLDERS = {"UD_English-GUM": "other-domain"}
NLTK_COMMIT = "5db857e6"
NLTK_CORPORA = ("brown", "conll2000", "conll2007", "dependency_treebank", "treebank", "webtext")
FEW = (("en", 100), ("en", 500), ("fr", 100), ("wo", 100))
NOUN_VERB = "google-research-datasets/noun-verb/2c85e46/dev.conll"
WORD_LIST = "en-wl/wordlist/b22230c/alt12dicts/2of12id.txt"
# The everyday English that the bundled model learns from.
ENGLISH_TEXTS = {
    "facebookresearch/LASER": "74bc6ae7ffb7cba670fe0f428d0ede9f666fb821",
    "nishkalavallabhi/OneStopEnglishCorpus": "37f8db3945cd2f3cc0caafe45674147b224349be",
    "ronaldl29/public-domain-recipes": "61b488ee25afd3abacc7aec408752f3987a9f8b3",
    "google-research-datasets/query-wellformedness": "fb69c21416195cddc797277ea9e4d393226571d2",
    "tldr-pages/tldr": "08e345f42639f67d99282813247ac670dc6e87cb",
}


def files() -> Iterator[tuple[str, str]]:
    """Each file's place under FILES_HOME, and its place here."""
    for treebank, (prefix, commit) in TREEBANKS.items():
        parts, folder = PARTS.get(treebank, ("train", "dev", "test")), FOLDERS.get(treebank, "ud")
        for name in ("LICENSE.txt", *(f"{prefix}-ud-{part}.conllu" for part in parts)):
            yield f"UniversalDependencies/{treebank}/{commit}/{name}", f"{folder}/{treebank}/{name}"
    for package in (*(f"corpora/{name}" for name in NLTK_CORPORA), "taggers/universal_tagset"):
        yield f"nltk/nltk_data/{NLTK_COMMIT}/packages/{package}.zip", f"nltk_data/{package}.zip"


def archives() -> Iterator[tuple[str, str]]:
    """Likewise under ARCHIVES_HOME."""
    for repository, commit in ENGLISH_TEXTS.items():
        yield f"{repository}/tar.gz/{commit}", f"english-text/{Path(repository).name}.tar.gz"


def fetch(url: str, target: Path) -> None:
    print(target, file=sys.stderr)
    draft = target.with_name(f".{target.name}.part")
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        download(url, draft)
        draft.replace(target)
    except (OSError, InputError) as error:
        draft.unlink(missing_ok=True)
        problem = error.problem if isinstance(error, InputError) else error
        sys.exit(f"{problem}\nhint: run this again; it keeps the files that it has")


def fetch_missing(wanted: Iterable[tuple[str, str]], home: str, folder: Path) -> None:
    for remote, local in wanted:
        if not (folder / local).exists():
            fetch(f"{home}/{remote}", folder / local)


def fetch_checks(home: str, folder: Path) -> None:
    fetch_missing([(NOUN_VERB, "noun-verb-dev.conll")], home, folder)
    if not (folder / "inflections.tsv").exists():
        fetch_missing([(WORD_LIST, "2of12id.txt")], home, folder)
        rows = inflections((folder / "2of12id.txt").read_text("latin-1"))
        (folder / "inflections.tsv").write_text(rows, "utf-8")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--from", dest="mirror", help="a mirror with the same paths")
    parser.add_argument("--english", action="store_true", help="just the bundled model's sources")
    arguments = parser.parse_args()
    home = arguments.mirror or FILES_HOME
    if arguments.english:
        fetch_missing([x for x in files() if "en_ewt-ud-train" in x[1]], home, arguments.folder)
        fetch_missing(archives(), arguments.mirror or ARCHIVES_HOME, arguments.folder)
        return

    fetch_missing(files(), home, arguments.folder)
    fetch_checks(home, arguments.folder / "english-checks")
    for language, count in FEW:
        target = arguments.folder / "few" / f"{language}-{count}.conllu"
        if not target.exists():
            target.parent.mkdir(exist_ok=True)
            (treebank,) = arguments.folder.glob(f"ud/*/{language}_*-ud-train.conllu")
            target.write_bytes(few(count, treebank))


if __name__ == "__main__":
    main()
