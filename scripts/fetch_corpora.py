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
    "UD_French-GSD": ("fr_gsd", "42fdb4f"),
    "UD_French-ParisStories": ("fr_parisstories", "aaa2aef"),
    "UD_French-Rhapsodie": ("fr_rhapsodie", "8441505"),
    "UD_German-GSD": ("de_gsd", "0726bb0"),
    "UD_Russian-Taiga": ("ru_taiga", "23bc6de"),
}
# Of these, only some parts are used.
PARTS = {
    "UD_Chinese-GSDSimp": ("dev", "test"),
    "UD_Hebrew-HTB": ("dev", "test"),
    "UD_Georgian-GLC": ("dev", "test"),
    "UD_English-GUM": ("dev",),
    "UD_French-GSD": ("dev", "test"),
    "UD_German-GSD": ("dev", "test"),
    "UD_Russian-Taiga": ("dev", "test"),
}
# The others go in ud/, where the tests expect one treebank for each language.
FOLDERS = {
    "UD_English-GUM": "other-domain",
    "UD_French-GSD": "more-ud",
    "UD_French-ParisStories": "more-ud",
    "UD_French-Rhapsodie": "more-ud",
    "UD_German-GSD": "more-ud",
    "UD_Russian-Taiga": "more-ud",
}
NLTK_COMMIT = "5db857e6"
NLTK_CORPORA = ("brown", "conll2000", "conll2007", "dependency_treebank", "treebank", "webtext")
FEW = (("en", 100), ("en", 500), ("fr", 100), ("wo", 100))
NOUN_VERB = "google-research-datasets/noun-verb/2c85e46/dev.conll"
TWEETS = "Oneplus/Tweebank/2bdd029/converted/en-ud-tweet-dev.fixed.conllu"
# The articles that CRAFT sets aside for development, by their numbers in PubMed.
SCIENCE_ARTICLES = (17194222, 17244351, 17425782, 17447844, 17590087, 17608565, 17696610)
WORD_LIST = "en-wl/wordlist/b22230c/alt12dicts/2of12id.txt"
# The English that the bundled model learns from.
ENGLISH_TEXTS = {
    "facebookresearch/LASER": "74bc6ae7ffb7cba670fe0f428d0ede9f666fb821",
    "nishkalavallabhi/OneStopEnglishCorpus": "37f8db3945cd2f3cc0caafe45674147b224349be",
    "ronaldl29/public-domain-recipes": "61b488ee25afd3abacc7aec408752f3987a9f8b3",
    "google-research-datasets/query-wellformedness": "fb69c21416195cddc797277ea9e4d393226571d2",
    "tldr-pages/tldr": "08e345f42639f67d99282813247ac670dc6e87cb",
    "leondz/emerging_entities_17": "e52a2d2a71ac1a051ca2d532eef28653c5c02603",
    "CEBaBing/CEBaB": "40e68518fe66a3b5e53b52741c5b180c8a096295",
    "google-research-datasets/gap-coreference": "83135f26025cdd705c04f77e940d0c9201116b80",
    "MicrosoftTranslator/NTREX": "8561f6a622db9edad1217683e5c83daefd8bb2bf",
    "github/site-policy": "12992597c5d9d8cfc006693c54b9609d9993bc99",
    "python/peps": "ba4deeb7969588d937da609008d05bb83a47b1ab",
    "abachaa/MTS-Dialog": "3ff0801933608d6f570468c13125125fb5cabdea",
    "NExTplusplus/TAT-QA": "870accc41953dcde885aabeb963d94aabdc0fbc3",
    "PolyAI-LDN/task-specific-datasets": "57ec275d8078af65b7731c2a98be812d844a6d6b",
    "UCDenver-ccp/CRAFT": "2abe82b8bb8089448b84937d5f61d8c218011322",
    "standardebooks/arthur-conan-doyle_the-hound-of-the-baskervilles": (
        "3c377c130c0b0ec77fbf320ae09b2d20b7529807"
    ),
    "standardebooks/f-scott-fitzgerald_the-great-gatsby": (
        "194dc118c0f998da3bc5443d97370e16781b899a"
    ),
    "standardebooks/jane-austen_persuasion": "293f5d80d91ad9e65a291006970a289a2a40f0b5",
}


def files() -> Iterator[tuple[str, str]]:
    """Each file's place under FILES_HOME, and its place here."""
    for treebank, (prefix, commit) in TREEBANKS.items():
        parts, folder = PARTS.get(treebank, ("train", "dev", "test")), FOLDERS.get(treebank, "ud")
        for name in ("LICENSE.txt", *(f"{prefix}-ud-{part}.conllu" for part in parts)):
            yield f"UniversalDependencies/{treebank}/{commit}/{name}", f"{folder}/{treebank}/{name}"
    yield TWEETS, "other-domain/tweets-dev.conllu"
    yield NOUN_VERB, "english-checks/noun-verb-dev.conll"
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


def fetch_science(home: str, folder: Path) -> None:
    """The articles, joined into one file."""
    if (folder / "science-dev.conllu").exists():
        return
    commit = ENGLISH_TEXTS["UCDenver-ccp/CRAFT"]
    remote = f"UCDenver-ccp/CRAFT/{commit}/structural-annotation/dependency/conllu"
    wanted = [(f"{remote}/{number}.conllu", f"{number}.part") for number in SCIENCE_ARTICLES]
    fetch_missing(wanted, home, folder)

    parts = [folder / local for _, local in wanted]
    (folder / "science-dev.conllu").write_bytes(b"\n".join(map(Path.read_bytes, parts)) + b"\n")
    for part in parts:
        part.unlink()


def fetch_inflections(home: str, folder: Path) -> None:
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
        # The tests too, since whatever overlaps them is kept out of the model.
        english = ("ud/UD_English-EWT/", "other-domain/", "english-checks/")
        fetch_missing([x for x in files() if x[1].startswith(english)], home, arguments.folder)
        fetch_science(home, arguments.folder / "other-domain")
        fetch_missing(archives(), arguments.mirror or ARCHIVES_HOME, arguments.folder)
        return

    fetch_missing(files(), home, arguments.folder)
    fetch_science(home, arguments.folder / "other-domain")
    fetch_inflections(home, arguments.folder / "english-checks")
    for language, count in FEW:
        target = arguments.folder / "few" / f"{language}-{count}.conllu"
        if not target.exists():
            target.parent.mkdir(exist_ok=True)
            (treebank,) = arguments.folder.glob(f"ud/*/{language}_*-ud-train.conllu")
            target.write_bytes(few(count, treebank))


if __name__ == "__main__":
    main()
