"""The English that the bundled model reads: the raw paragraphs of each genre.

The archives are those that fetch_corpora.py names. They hold more than we use, test sets among it,
so each pattern here names just our files.
"""

import csv
import html
import io
import json
import re
import sys
import tarfile
import zipfile
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import NamedTuple

LEAST_RATING = 0.6  # The share of raters who found a query well formed.
NOVELS = (
    "arthur-conan-doyle_the-hound-of-the-baskervilles",
    "f-scott-fitzgerald_the-great-gatsby",
    "jane-austen_persuasion",
)
# By their numbers in PubMed. None is among CRAFT's articles for development.
CRAFT_ARTICLES = """
    11532192 11597317 11897010 12079497 12546709 12585968 12925238 14609438 14611657 14723793
    14737183 15005800 15040800 15061865 15207008 15314655 15314659 15320950 15328533 15345036
    15492776 15550985 15588329 15630473 15676071 15760270 15819996 15836427 15876356 15917436
    15921521 15938754 16098226 16103912 16109169 16110338 16121255 16121256 16216087 16221973
""".split()

_HOST = r"(?<![\w.-])(?:[\w-]+\.)+"
_TO_THE_END = r"""\S*[^\s.,;:!?'"’”)\]>]"""  # The sentence keeps its own punctuation.
# What could lead to a real person, each with what stands in for it. The first that fits is taken.
STAND_INS = {
    "https://example.com": rf"(?:(?:https?|ftp)://|\b[a-z]+://|\bwww\.){_TO_THE_END}"
    rf"|{_HOST}[a-z]{{2,}}/{_TO_THE_END}",
    "name@example.com": r"(?<![\w.+=%-])[\w.+=%-]+@[\w-]+(?:\.[\w-]+)+",
    "@user": r"[@＠]\w+(?:[-.]\w+)*",
    "example.com": rf"{_HOST}(?:com|org|net|edu|gov|info|dev|io|co|fm|tv|ly|sh|uk|ca|au|de|se)\b",
}
PRIVATE = re.compile("|".join(f"({pattern})" for pattern in STAND_INS.values()), re.IGNORECASE)


class Paragraph(NamedTuple):
    text: str
    shows: tuple[str, ...] = ()  # The lemmas of which it is an example,
    part: str = ""  # and their part of speech.
    is_command: bool = False


def files_of(archives: Path, name: str, pattern: str) -> list[bytes]:
    """The files of an archive whose names match, in the order of those names."""
    archive = archives / f"{name}.tar.gz"
    hint = "hint: 'fetch_corpora.py FOLDER --english' fetches the archives that it lacks"
    try:
        with tarfile.open(archive) as tar:
            files = {
                member.name: tar.extractfile(member).read()
                for member in tar
                if member.isfile() and re.search(pattern, member.name)
            }
    except (OSError, EOFError, tarfile.TarError) as error:
        sys.exit(f"{archive} cannot be read: {error}\n{hint}")
    if not files:
        sys.exit(f"{archive} has no file like {pattern}, so delete it\n{hint}")
    return [files[name] for name in sorted(files)]


def texts_of(archives: Path, name: str, pattern: str) -> list[str]:
    return [data.decode("utf-8-sig", "replace") for data in files_of(archives, name, pattern)]


def lines_of(archives: Path, name: str, pattern: str) -> Iterator[str]:
    for text in texts_of(archives, name, pattern):
        yield from text.splitlines()


def rows_of(archives: Path, name: str, pattern: str, **dialect: object) -> Iterator[dict[str, str]]:
    for text in texts_of(archives, name, pattern):
        yield from csv.DictReader(io.StringIO(text), **dialect)


def without_markdown(line: str) -> str:
    without_links = re.sub(r"\[(.*?)\]\(.*?\)", r"\1", line)
    return re.sub("[*_]", "", without_links)


def tatoeba(archives: Path) -> Iterator[Paragraph]:
    return map(Paragraph, lines_of(archives, "LASER", r"/tatoeba/v1/[^/]*-eng\.eng$"))


def articles(archives: Path) -> Iterator[Paragraph]:
    """The other reading levels retell the same articles."""
    advanced = r"ReadingLevel/Adv-Txt/[^/]*\.txt$"
    return map(Paragraph, lines_of(archives, "OneStopEnglishCorpus", advanced))


def recipe_steps(archives: Path) -> Iterator[Paragraph]:
    for line in lines_of(archives, "public-domain-recipes", r"/content/.*\.md$"):
        if step := re.match(r"\s*\d+\.\s+(.+)", line):
            yield Paragraph(without_markdown(step[1]), is_command=True)


def help_pages(archives: Path) -> Iterator[Paragraph]:
    """The descriptions of programs and of their examples, but for those with code in them."""
    for line in lines_of(archives, "tldr", r"/pages/.*\.md$"):
        if found := re.fullmatch(r"([->]) ([^`<\[]+?)(:?)", line):
            yield Paragraph(found[2] + "." * len(found[3]), is_command=found[1] == "-")


def questions(archives: Path) -> Iterator[Paragraph]:
    for line in lines_of(archives, "query-wellformedness", r"\.tsv$"):
        question, _, rating = line.rpartition("\t")
        if float(rating) >= LEAST_RATING:
            yield Paragraph(re.sub(r" (?=\?|'s\b|n't\b)", "", question))


def posts(archives: Path, pattern: str) -> Iterator[Paragraph]:
    for line in lines_of(archives, "emerging_entities_17", f"/source/raw_data/{pattern}$"):
        if not line.rstrip().endswith("…"):  # Those were cut short, often inside a word.
            yield Paragraph(html.unescape(line))


def tweets(archives: Path) -> Iterator[Paragraph]:
    return posts(archives, r"(ile|palm)\.10000")


def forums(archives: Path) -> Iterator[Paragraph]:
    return posts(archives, "stacko-src")


def reviews(archives: Path) -> Iterator[Paragraph]:
    """One version of each, since the others differ by a few words."""
    (packed,) = files_of(archives, "CEBaB", r"/CEBaB-v1\.1\.zip$")
    with zipfile.ZipFile(io.BytesIO(packed)) as folder:
        for part in ("train_exclusive", "train_observational", "dev", "test"):
            versions = json.loads(folder.read(f"CEBaB-v1.1/{part}.json"))
            yield from {x["original_id"]: Paragraph(x["description"]) for x in versions}.values()


def wikipedia(archives: Path) -> Iterator[Paragraph]:
    tables, dialect = r"/gap-(development|test)\.tsv$", {"quoting": csv.QUOTE_NONE}
    for row in rows_of(archives, "gap-coreference", tables, delimiter="\t", **dialect):
        if "*" not in row["Text"]:  # It stands for each letter beyond ASCII.
            yield Paragraph(row["Text"])


def news(archives: Path) -> Iterator[Paragraph]:
    return map(Paragraph, lines_of(archives, "NTREX", r"/NTREX-128/newstest2019-src\.eng\.txt$"))


def policies(archives: Path) -> Iterator[Paragraph]:
    """Paragraphs, headings and the items of lists, without tables, templates or code."""
    for line in lines_of(archives, "site-policy", r"/Policies/.*\.md$"):
        text = without_markdown(line).lstrip("-# ")
        if re.match("[A-Z]", text) and not re.search("[|{<`]", text):
            yield Paragraph(text)


def proposals(archives: Path) -> Iterator[Paragraph]:
    """The prose of those Python Enhancement Proposals that end by giving up their copyright."""
    for text in texts_of(archives, "peps", r"/peps/pep-06\d\d\.rst$"):
        if re.search(r"public\s+domain", text[-1500:]):
            _headers, *blocks = text.split("\n\n")
            for block in blocks:
                if re.match("[A-Z]", block) and not re.search("[`@]|::|==|--", block):
                    yield Paragraph(block.replace("*", ""))


def fiction(archives: Path) -> Iterator[Paragraph]:
    for novel in NOVELS:
        for chapter in texts_of(archives, novel, r"/text/chapter-\d+\.xhtml$"):
            for element in re.findall(r"<p\b.*?</p>", chapter, re.DOTALL):
                yield Paragraph(html.unescape(re.sub("<.*?>|[\u2060\ufeff]", "", element)))


def clinical(archives: Path) -> Iterator[Paragraph]:
    """Notes, and the talk that they sum up, without the names of the speakers."""
    for row in rows_of(archives, "MTS-Dialog", r"/Main-Dataset/MTS-Dialog-TrainingSet\.csv$"):
        yield Paragraph(row["section_text"])
        yield from (Paragraph(turn.partition(":")[2]) for turn in row["dialogue"].splitlines())


def reports(archives: Path) -> Iterator[Paragraph]:
    for text in texts_of(archives, "TAT-QA", r"/dataset_raw/tatqa_dataset_(dev|test_gold)\.json$"):
        for report in json.loads(text):
            yield from (Paragraph(paragraph["text"]) for paragraph in report["paragraphs"])


def support(archives: Path) -> Iterator[Paragraph]:
    rows = rows_of(archives, "task-specific-datasets", r"/banking_data/train\.csv$")
    return (Paragraph(row["text"]) for row in rows)


def craft_articles(archives: Path) -> list[str]:
    """In CoNLL-U."""
    names = "|".join(CRAFT_ARTICLES)
    return texts_of(archives, "CRAFT", rf"/dependency/conllu/({names})\.conllu$")


def science(archives: Path) -> Iterator[Paragraph]:
    for article in craft_articles(archives):
        for paragraph in article.split("# newpar"):
            yield Paragraph(" ".join(re.findall("^# text = (.*)", paragraph, re.MULTILINE)))


def examples(wordnet: Path) -> Iterator[Paragraph]:
    for part in ("verb", "noun", "adj", "adv"):
        for line in (wordnet / f"data.{part}").read_text("ascii").splitlines():
            if not line.startswith(" "):  # Those that do are the licence.
                head, _, gloss = line.partition("|")
                _, _, _, size, *cells = head.split()
                shown = tuple(cells[: 2 * int(size, 16) : 2])
                yield from (Paragraph(x, shown, part) for x in re.findall('"([^"]+)"', gloss))


# All but WordNet's examples, which are in no archive.
GENRES: dict[str, Callable[[Path], Iterator[Paragraph]]] = {
    genre.__name__: genre
    for genre in (
        *(tatoeba, articles, recipe_steps, help_pages, questions, tweets, forums, reviews),
        *(wikipedia, news, policies, proposals, fiction, clinical, reports, support, science),
    )
}


def anonymous(text: str) -> str:
    """With a stand-in for each handle, address and URL."""
    return PRIVATE.sub(lambda found: list(STAND_INS)[found.lastindex - 1], text)


def cleaned(found: Iterator[Paragraph]) -> Iterator[Paragraph]:
    """Each on one line, and anonymous. Those that are empty or wrongly encoded are left out."""
    for paragraph in found:
        text = " ".join(re.sub("``|''", '"', paragraph.text).split())
        if text and "\ufffd" not in text:
            yield paragraph._replace(text=anonymous(text))


def paragraphs(genre: str, archives: Path) -> list[str]:
    """All the raw text of one of GENRES. ARCHIVES is the folder english-text of the corpora."""
    return [paragraph.text for paragraph in cleaned(GENRES[genre](archives))]
