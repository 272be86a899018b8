"""`make experiments` and `make corpora`, on treebanks and a server of our own."""

import os
import subprocess
import sys
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path

from tests.support import ROOT, TEST, TRAIN, write


def make(*arguments, status=0):
    clean = {key: x for key, x in os.environ.items() if not key.startswith(("MAKE", "MFLAGS"))}
    pythons = f"PYTHON={sys.executable}", f"SYSTEM_PYTHON={sys.executable}"
    command = ["make", "-C", ROOT, *pythons, f"CORPORA={Path('corpora').resolve()}", *arguments]
    done = subprocess.run(
        command, env=clean | {"no_proxy": "127.0.0.1"}, capture_output=True, text=True
    )
    assert done.returncode == status, done.stderr
    return done.stderr


def stamps(folder):
    return {path: path.stat().st_mtime_ns for path in Path(folder).rglob("*.*")}


def test_experiments_redo_only_what_is_out_of_date():
    for name in (
        "a/aa_one-ud-train",
        "a/aa_one-ud-dev",
        "a/aa_one-ud-test",
        "bb_two-ud-train",
        "bb_two-ud-test",
        "cc_three-ud-dev",
        "cc_three-ud-test",
    ):
        write(f"corpora/{name}.conllu", (TEST if "test" in name else TRAIN).read_bytes())
    small = "CODE=", "PEERS=tnt", "SIZES=10", "VARIANTS=order-1"
    goal = "-j", "2", "experiments", f"OUT={Path('out').resolve()}", *small
    make(*goal)
    table = Path("out/accuracy.md").read_text()
    assert "| aa | bb | cc |" in table and "| NLTK TnT |" in table
    assert "| cc_three | 100.0 |" in Path("out/raw.md").read_text()
    first = stamps("out")
    make(*goal)
    assert stamps("out") == first
    Path("corpora/bb_two-ud-train.conllu").touch()
    make(*goal)
    redone = {path for path, stamp in stamps("out").items() if stamp != first[path]}
    assert redone == {path for path in first if path.parent.name in ("bb_two", "out")}


def test_corpora_are_fetched_once_and_a_failure_can_be_resumed():
    asked = []

    class Mirror(BaseHTTPRequestHandler):
        def do_GET(self):
            asked.append(self.path)
            self.send_response(200)
            self.send_header("Content-Length", str(TRAIN.stat().st_size))
            self.end_headers()
            self.wfile.write(TRAIN.read_bytes()[: 100 if 3 <= len(asked) < 7 else None])

    with HTTPServer(("127.0.0.1", 0), Mirror) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        goal = "corpora", f"MIRROR=http://127.0.0.1:{server.server_port}"
        try:
            assert "run this again" in make(*goal, status=2)
            assert len(stamps("corpora")) == 2
            make(*goal)
        finally:
            server.shutdown()
    assert len(asked) == len(set(asked)) + 4
    assert asked[1] == "/UniversalDependencies/UD_English-EWT/15d613d8/en_ewt-ud-train.conllu"
    for name in (
        "ud/UD_Wolof-WTB/wo_wtb-ud-dev.conllu",
        "ud/UD_Georgian-GLC/ka_glc-ud-dev.conllu",
        "nltk_data/corpora/brown.zip",
        "more-ud/UD_German-GSD/de_gsd-ud-dev.conllu",
        "other-domain/tweets-dev.conllu",
        "few/en-100.conllu",
        "english-checks/noun-verb-dev.conll",
    ):
        assert Path("corpora", name).read_bytes() == TRAIN.read_bytes()
    assert Path("corpora/english-checks/inflections.tsv").read_text().startswith("form\tupos")
    science = Path("corpora/other-domain/science-dev.conllu").read_bytes()
    assert science == (TRAIN.read_bytes() + b"\n") * 7
    assert not list(Path("corpora").rglob("*.part"))


def test_the_check_of_lemmas_has_every_tenth_lemma_and_no_doubtful_form(monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "scripts")
    from inflections import inflections

    entries = "adz N: adzes", "adze N: adzes", "-adze V: adzed  adzing  adzes", "acting N: ~actings"
    entries += "adieu N: adieus (adieux)", "acute A: acuter  acutest", "ably A:", "afar A:"
    assert inflections("\n".join(entries)).replace("\t", " ").splitlines()[1:] == [
        "adzes NOUN NNS adz|adze",
        "adze NOUN NN adze",
        "acting NOUN NN acting",
        "adieu NOUN NN adieu",
        "adieus NOUN NNS adieu",
        "adieux NOUN NNS adieu",
        "acute ADJ JJ acute",
        "acuter ADJ JJR acute",
        "acutest ADJ JJS acute",
        "afar ADJ JJ afar",
    ]
