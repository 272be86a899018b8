"""Time and memory on very large inputs: scale.py CORPORA RESULTS [TABLE...]

The tables are scale, growth and interruption. Only the first needs the corpora.
"""

import shutil
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

import hmmtag
from benchmarks import hostile
from benchmarks.measuring import HMMTAG, Command, Inputs, timed
from benchmarks.tables import markdown

CASINO = "data/casino.json"


def distinct_words(count: int) -> str:
    """Lines of twenty words of seven letters, no two alike."""
    numbers = np.arange(count) * 1_000_003 % 26**7
    letters = np.full((count, 8), ord(" "), np.uint8)
    for place in range(7):
        letters[:, place] = ord("a") + numbers // 26**place % 26
    letters[::20, 0] -= ord("a") - ord("A")
    letters[19::20, 7] = ord("\n")
    return letters.tobytes().decode()


def commands(inputs: Inputs) -> dict[str, Command]:
    def rolls(count: int) -> Command:
        sample = [HMMTAG, "sample", "-m", CASINO, "--length", str(count), "--to", "tokens"]
        path = inputs.made(f"rolls-{count}", lambda: timed(sample).output.replace(" ", ""))
        return [HMMTAG, "decode", "-m", CASINO, f"chars:{path}", "--posterior", "-o", inputs.out]

    brown = inputs.tokens.read_text("utf-8")
    small, lines = inputs.folder / "small", brown.splitlines(keepends=True)
    small.mkdir(exist_ok=True)
    for i in range(10_000):
        inputs.made(f"small/{i}.txt", lambda i=i: "".join(lines[5 * i : 5 * i + 5]))
    shutil.rmtree(tagged := inputs.folder / "small-tagged", ignore_errors=True)
    batch: Command = [f"tokens:{small}", "--output-dir"]
    distinct = inputs.made("distinct", lambda: distinct_words(10_000_000))
    sentence = inputs.made("sentence", lambda: " ".join(brown.split()[:1_000_000]))
    line = inputs.made("line", lambda: inputs.text.read_text("utf-8").replace("\n", " ") * 17)
    chinese = inputs.folder / "chinese.json"
    timed([HMMTAG, "train", "-q", inputs.treebank("zh", "dev"), "-o", chinese])
    words = [x for words in hmmtag.read(inputs.treebank("zh", "test")).words() for x in words]
    unspaced = inputs.made("unspaced", lambda: "".join(words).replace(" ", "") * 1850)

    def documents(count: int) -> Command:
        cells = [sentence.strip().replace('"', '""') for sentence in lines]
        rows = (f'{i:07},"{cells[i % len(cells)]}"\n' for i in range(count))
        path = inputs.made(f"documents-{count}.csv", lambda: "id,review\n" + "".join(rows))
        return inputs.tag(path, "--lemmas", "--to", "parquet", model="english")

    em: Command = [HMMTAG, "em", "-q", "-j", "1", "-m", inputs.model, "-o", inputs.out]
    return {
        "`tag` ten million distinct words": inputs.tag(f"tokens:{distinct}"),
        "`tag` one sentence of a million words": inputs.tag(f"tokens:{sentence}"),
        "`tag` a line of 100 MB": inputs.tag(line),
        "the same in Chinese, without spaces": inputs.tag(unspaced, model=chinese),
        "`tag` 10,000 small files": inputs.tag(*batch, tagged / "1"),
        "the same with `-j 2`": inputs.tag(*batch, tagged / "2", jobs=2),
        "`tag --lemmas` 200,000 rows of CSV to Parquet": documents(200_000),
        "a million rows": documents(1_000_000),
        "`decode --posterior` a million dice rolls": rolls(1_000_000),
        "ten million": rolls(10_000_000),
        "ten million, with `--json`": [*rolls(10_000_000), "--json"],
        "`train nltk:brown`, 472 tags": [HMMTAG, "train", "-q", "nltk:brown", "-o", inputs.out],
        "`em` adapting to Brown": [*em, f"tokens:{inputs.tokens}"],
        "`em` adapting to ten times Brown": [*em, f"tokens:{inputs.tenfold}"],
    }


def scale(corpora: Path, results: Path) -> str:
    runs = {name: timed(command) for name, command in commands(Inputs(corpora, results)).items()}
    rows = ([name, f"{run.seconds:.1f}", f"{run.megabytes:.0f}"] for name, run in runs.items())
    return markdown(["", "seconds", "peak MB"], rows)


def growth(corpora: Path, results: Path) -> str:
    rows = []
    with TemporaryDirectory(dir=results) as folder:
        for name, case in hostile.CASES.items():
            row = [f"{case.size:,} {name}"]
            for size in (case.size, 10 * case.size):
                run = timed(hostile.command_for(case, size, Path(folder)))
                row += [f"{run.seconds:.1f}", f"{run.megabytes:.0f}"]
            rows.append(row)
    return markdown(["", "seconds", "peak MB", "seconds at ten times", "peak MB"], rows)


def interruption(corpora: Path, results: Path) -> str:
    with TemporaryDirectory(dir=results) as folder:
        runs = hostile.long_runs(Path(folder))
        rows = [[name, f"{hostile.delay_of_ctrl_c(x):.2f}"] for name, x in runs.items()]
    return markdown(["", "seconds from Ctrl-C to exit"], rows)


TABLES = {"scale": scale, "growth": growth, "interruption": interruption}


def main(corpora: str, results: str, *names: str) -> None:
    if not TABLES.keys() >= set(names):
        sys.exit(f"the tables are {', '.join(TABLES)}")
    Path(results).mkdir(parents=True, exist_ok=True)
    for name in names or TABLES:
        table = TABLES[name](Path(corpora), Path(results))
        print(table, flush=True)
        Path(results, f"{name}.md").write_text(table, "utf-8")


if __name__ == "__main__":
    main(*sys.argv[1:])
