"""What the tests share: paths, the two ways to run the command, and the corpora."""

import json
import os
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

import pytest
from click.testing import CliRunner

from hmmtag.cli.main import COMMANDS, main

ROOT = Path(__file__).parent.parent
DATA = ROOT / "data"
TRAIN, TEST, RAW = (DATA / f"sample-{x}" for x in ("train.conllu", "test.conllu", "raw.txt"))
CORPORA = Path(os.environ.get("CORPORA") or ROOT / "corpora").resolve()
WORDNET = Path(os.environ.get("WORDNET") or "/usr/share/wordnet")
EVERY_COMMAND = {name: main.get_command(None, name) for name in COMMANDS}
PROGRAM = [sys.executable, "-m", "hmmtag"]


@dataclass
class Ran:
    status: int
    data: bytes
    err: str

    @property
    def out(self):
        return self.data.decode()

    @property
    def records(self):
        def refuse(constant):
            raise AssertionError(f"{constant} is not JSON")

        return [json.loads(line, parse_constant=refuse) for line in self.data.splitlines()]

    @property
    def json(self):
        (record,) = self.records
        return record


def run(*arguments, input=b"", status=0):
    """The real command, in this process."""
    result = CliRunner().invoke(main, list(map(str, arguments)), input, catch_exceptions=False)
    assert result.exit_code == status, result.stderr
    if status and "Usage:" not in result.stderr:
        assert "\nhint: " in result.stderr, "every error has a remedy"
    return Ran(result.exit_code, result.stdout_bytes, result.stderr)


def tagged(text, *options):
    """The words and the tags of each sentence."""
    records = run("tag", "--to", "jsonl", *options, input=text).records
    return [(record["words"], record["tags"]) for record in records]


def start(*arguments, program=PROGRAM, **options):
    """The real command, as a process of its own with pipes at both ends."""
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    return subprocess.Popen([*program, *map(str, arguments)], **pipes | options)


def spawn(*arguments, input=b"", **options):
    with start(*arguments, **options) as process:
        data, err = process.communicate(input, timeout=200)
    return Ran(process.returncode, data, err.decode())


def write(name, content):
    path = Path(name)
    path.parent.mkdir(parents=True, exist_ok=True)
    if isinstance(content, dict):
        content = json.dumps(content)
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def read_json(name):
    return json.loads(Path(name).read_bytes())


def corpus(pattern):
    """A file of the public corpora. Without it the test is skipped, unless CI forbids that."""
    found = next(CORPORA.glob(pattern), None)
    if found is None:
        _do_without(f"needs {pattern} under CORPORA; 'make corpora' fetches it")
    return found


def wordnet():
    if not (WORDNET / "data.noun").exists():
        _do_without("needs WordNet 3.0 under WORDNET, as from Debian's package wordnet-base")
    return WORDNET


def _do_without(reason):
    stop = pytest.fail if os.environ.get("REQUIRE_CORPORA") else pytest.skip
    stop(reason)


def treebank(language, part):
    return corpus(f"ud/*/{language}_*-ud-{part}.conllu")


def nltk_corpus(name):
    corpus(f"nltk_data/*/{name.partition('/')[0]}.zip")
    return f"nltk:{name}"


def udeval(gold, system):
    """The official scorer's figures."""
    from udtools import udeval

    return udeval.evaluate(*(udeval.load_conllu_file(str(path)) for path in (gold, system)))


def udvalidate(path, language):
    program = Path(sys.executable).with_name("udvalidate")
    done = subprocess.run([program, "--lang", language, "--level", "2", path], capture_output=True)
    assert done.returncode == 0, done.stderr.decode()[-2000:]
