"""Fetches the public corpora that the tests, benchmarks and experiments use.

Each keeps its own licence, and several are for non-commercial use only.
"""

import argparse
import sys
from collections.abc import Iterator
from pathlib import Path

from few import few

from hmmtag import InputError
from hmmtag.treebanks.download import download

HOME = "https://raw.githubusercontent.com"
TREEBANKS = {  # The prefix of each one's files, and the commit that our figures come from.
    "UD_English-EWT": ("en_ewt", "15d613d8"),
    "UD_French-Sequoia": ("fr_sequoia", "f5b04960"),
    "UD_Hungarian-Szeged": ("hu_szeged", "8f08ba64"),
    "UD_Turkish-IMST": ("tr_imst", "bcd48daa"),
    "UD_Vietnamese-VTB": ("vi_vtb", "e8fa5483"),
    "UD_Wolof-WTB": ("wo_wtb", "575a3ab6"),
    "UD_Chinese-GSDSimp": ("zh_gsdsimp", "eb3aed31"),
    "UD_English-GUM": ("en_gum", "afb41ee9"),
}
# Of these, only some parts are used. GUM is kept apart, since it is never trained on.
PARTS = {"UD_Chinese-GSDSimp": ("dev", "test"), "UD_English-GUM": ("dev",)}
FOLDERS = {"UD_English-GUM": "other-domain"}
NLTK_COMMIT = "5db857e6"
NLTK_CORPORA = ("brown", "conll2000", "conll2007", "dependency_treebank", "treebank", "webtext")
FEW = (("en", 100), ("en", 500), ("fr", 100), ("wo", 100))


def files() -> Iterator[tuple[str, str]]:
    """Each file's place under HOME, and its place here."""
    for treebank, (prefix, commit) in TREEBANKS.items():
        parts, folder = PARTS.get(treebank, ("train", "dev", "test")), FOLDERS.get(treebank, "ud")
        for name in ("LICENSE.txt", *(f"{prefix}-ud-{part}.conllu" for part in parts)):
            yield f"UniversalDependencies/{treebank}/{commit}/{name}", f"{folder}/{treebank}/{name}"
    for package in (*(f"corpora/{name}" for name in NLTK_CORPORA), "taggers/universal_tagset"):
        yield f"nltk/nltk_data/{NLTK_COMMIT}/packages/{package}.zip", f"nltk_data/{package}.zip"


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


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--from", dest="home", default=HOME, help="a mirror with the same paths")
    arguments = parser.parse_args()
    for remote, local in files():
        if not (arguments.folder / local).exists():
            fetch(f"{arguments.home}/{remote}", arguments.folder / local)
    for language, count in FEW:
        target = arguments.folder / "few" / f"{language}-{count}.conllu"
        if not target.exists():
            target.parent.mkdir(exist_ok=True)
            (treebank,) = arguments.folder.glob(f"ud/*/{language}_*-ud-train.conllu")
            target.write_bytes(few(count, treebank))


if __name__ == "__main__":
    main()
