"""No output destroys an input, and no failure changes a file."""

import os
import shutil
import signal
import stat
import tempfile
import time
from contextlib import chdir
from pathlib import Path

import pytest
from click.testing import CliRunner
from hypothesis import given, settings
from hypothesis import strategies as st

import hmmtag
from hmmtag.cli.main import main
from hmmtag.models import storage
from tests.support import DATA, RAW, TEST, TRAIN, read_json, run, spawn, start, write

CASINO = DATA / "casino.json"
LINE, TAGGED = "We swim\n", "We/PRON swim/VERB\n"
IMPOSSIBLE = "1\t6\t_\t_\tL\t_\t0\troot\t_\t_\n\n1\t7\t_\t_\tF\t_\t0\troot\t_\t_\n\n"


def snapshot():
    files = (path for path in Path().rglob("*") if path.is_file())
    return {str(path): (path.read_bytes(), path.stat().st_mode) for path in files}


def lay_out():
    for name in ("gold.conllu", "other.conllu"):
        shutil.copyfile(TEST, name)
    write("raw.txt", LINE), write("lexicon", "We\tPRON\nswim\tVERB\n"), write("map", "X\tY\n")
    hmmtag.train(hmmtag.read(TEST)).save("model.json")


# Each command, and the input that its output is aimed at.
CLASHES = [
    ("train gold.conllu", "gold.conllu"),
    ("train gold.conllu --dev other.conllu", "other.conllu"),
    ("train gold.conllu --map map", "map"),
    ("tag raw.txt -m model.json", "model.json"),
    ("tag raw.txt --lexicon lexicon", "lexicon"),
    ("tag lexicon --lexicon lexicon", "lexicon"),
    ("convert gold.conllu --map map", "map"),
    ("convert raw.txt -m model.json", "model.json"),
    ("decode raw.txt", "raw.txt"),
    ("score gold.conllu", "gold.conllu"),
    ("score gold.conllu --likelihood", "gold.conllu"),
    ("score gold.conllu --predicted other.conllu", "other.conllu"),
    ("score gold.conllu --against model.json", "model.json"),
    ("score gold.conllu --map-predicted map", "map"),
    ("em raw.txt --states 2", "raw.txt"),
    ("em raw.txt --labelled gold.conllu", "gold.conllu"),
    ("em raw.txt --lexicon lexicon", "lexicon"),
    ("em raw.txt --states 2 --dev gold.conllu", "gold.conllu"),
    ("sample -m model.json", "model.json"),
    ("inspect model.json", "model.json"),
]


@pytest.mark.parametrize(("command", "victim"), CLASHES)
def test_an_input_is_never_the_output_by_any_name(command, victim):
    lay_out()
    Path("soft").symlink_to(victim), Path("hard").hardlink_to(victim), Path("sub").mkdir()
    before = snapshot()
    for name in (victim, "soft", "hard", f"sub/../{victim}", Path(victim).absolute()):
        assert "would overwrite" in run(*command.split(), "-o", name, status=2).err
    assert snapshot() == before


def test_a_model_that_is_not_named_is_guarded_too(monkeypatch):
    lay_out()
    monkeypatch.setenv("HMMTAG_MODEL", "model.json")
    for command in ("tag", "convert"):
        assert "the model" in run(command, "raw.txt", "-o", "model.json", status=2).err

    monkeypatch.delenv("HMMTAG_MODEL")
    bundled = write("package/english/model.json", Path("model.json").read_bytes())
    monkeypatch.setattr(storage, "__file__", "package/storage.py")
    assert "the model" in run("tag", "raw.txt", "-o", bundled, status=2).err


def test_redirected_streams_are_guarded():
    lay_out()
    before = snapshot()
    with Path("gold.conllu").open("rb") as gold:
        assert spawn("train", "-o", "gold.conllu", stdin=gold, input=None).status == 2
    for more in ([], ["-o", "/dev/stdout"]):
        with Path("raw.txt").open("ab") as raw:
            assert spawn("tag", "raw.txt", *more, stdout=raw).status == 2
    assert snapshot() == before

    with Path("raw.txt").open("rb") as raw:
        assert spawn("tag", "-o", "raw.txt", stdin=raw, input=None).status == 0
    assert Path("raw.txt").read_text() == TAGGED


@pytest.mark.parametrize(
    "command",
    [
        "score gold.conllu -o a.svg --plot a.svg",
        "decode raw.txt -o link --plot a.svg",
        "em raw.txt --states 2 -o ./a.svg --plot a.svg",
        "em raw.txt --states 2 -o - --json",
        "train gold.conllu -o - --folds 2",
    ],
)
def test_two_outputs_cannot_share_a_file(command):
    lay_out()
    Path("link").symlink_to("a.svg")
    assert "the same file" in run(*command.split(), status=2).err
    assert not Path("a.svg").exists()


def test_a_plot_cannot_overwrite_an_input():
    assert "--plot" in run("decode", write("a.svg", LINE), "--plot", "a.svg", status=2).err


def test_an_impossible_sequence_leaves_the_old_file():
    gold = write("g.conllu", IMPOSSIBLE)
    assert "not replaced g.conllu" in run("tag", "-m", CASINO, gold, "-o", gold, status=1).err
    assert gold.read_text() == IMPOSSIBLE

    run("tag", "-m", CASINO, gold, "-o", "new.conllu", status=1)
    assert Path("new.conllu").read_text().count("\n") == 4


def test_a_failed_file_does_not_count_as_done():
    write("in/bad.conllu", IMPOSSIBLE), write("in/good.txt", "6 6\n")
    batch = "tag", "-m", CASINO, "in", "--output-dir", "out", "--skip-existing"
    assert "1 of 2 files failed" in run(*batch, status=1).err
    assert "1 of 1 file failed" in run(*batch, status=1).err
    assert [path.name for path in Path("out").iterdir()] == ["good.txt"]


def test_a_batch_replaces_old_results_only_if_it_wholly_succeeds():
    write("in/a.txt", LINE), write("in/b.txt", b"\xe9"), write("out/a.txt", "old")
    assert "not replaced out/a.txt" in run("tag", "in", "--output-dir", "out", status=1).err
    assert Path("out/a.txt").read_text() == "old"

    write("in/b.txt", LINE)
    run("tag", "in", "--output-dir", "out")
    assert Path("out/a.txt").read_text() == TAGGED


@pytest.mark.parametrize("folder", ["c/sub", "link", "absent/../c/sub"])
def test_an_output_folder_cannot_destroy_inputs_in_it(folder):
    write("c/a.txt", LINE), write("c/sub/a.txt", "Owls hoot\n"), Path("link").symlink_to("c/sub")
    before = snapshot()
    assert "c/sub/a.txt" in run("tag", "c", "--output-dir", folder, status=2).err
    assert snapshot() == before


@pytest.mark.parametrize("name", ["/dev/stdout", "/dev/fd/1", "link"])
def test_a_stream_named_as_a_file_is_appended_to(name):
    Path("link").symlink_to("/dev/stdout")
    with write("log", "before\n").open("ab") as log:
        assert spawn("tag", "-o", name, input=LINE.encode(), stdout=log).status == 0
    assert Path("log").read_text() == "before\n" + TAGGED


def test_a_link_is_followed_and_stays_a_link():
    real = write("far/real.txt", "old")
    Path("link").symlink_to(real), Path("loose").symlink_to("far/new.txt")
    for name, target in (("link", real), ("loose", Path("far/new.txt"))):
        run("tag", "-o", name, input=LINE)
        assert Path(name).is_symlink() and target.read_text() == TAGGED


def test_a_read_only_file_is_refused_even_for_root():
    write("in/kept.svg", LINE), write("kept.svg", "old").chmod(0o444)
    before = snapshot()
    for command in (
        ["tag", RAW, "-o", "kept.svg"],
        ["tag", "in", "--output-dir", "."],
        ["train", TRAIN, "-o", "kept.svg"],
        ["score", TEST, "--plot", "kept.svg"],
    ):
        assert "read-only" in run(*command, status=1).err
    with pytest.raises(hmmtag.InputError, match="read-only"):
        hmmtag.load(CASINO).save("kept.svg")
    assert snapshot() == before


def draft_of(process):
    deadline = time.monotonic() + 60
    while not (drafts := list(Path().glob(".*.tmp"))):
        assert process.poll() is None and time.monotonic() < deadline
        time.sleep(0.01)
    return drafts[0]


def test_a_private_file_is_private_throughout():
    target = write("secret", "old")
    target.chmod(0o600)
    with start("tag", "-o", target, umask=0) as process:
        assert stat.S_IMODE(draft_of(process).stat().st_mode) == 0o600
        process.communicate(LINE.encode(), timeout=60)
    assert (target.read_text(), stat.S_IMODE(target.stat().st_mode)) == (TAGGED, 0o600)

    hmmtag.load(CASINO).save(target)
    assert stat.S_IMODE(target.stat().st_mode) == 0o600 and "start" in read_json(target)


@pytest.mark.parametrize("name", ["SIGTERM", "SIGHUP", "SIGINT"])
def test_a_signal_leaves_no_draft(name):
    number, _ = getattr(signal, name), write("out", "old")
    before = snapshot()
    with start("tag", "-o", "out", preexec_fn=lambda: signal.signal(number, signal.SIG_DFL)) as job:
        draft_of(job)
        job.send_signal(number)
        assert job.wait(60) == 128 + number
    assert snapshot() == before


def test_nohup_is_respected():
    def ignore():
        signal.signal(signal.SIGHUP, signal.SIG_IGN)

    with start("tag", "-o", "out", preexec_fn=ignore) as process:
        draft_of(process)
        process.send_signal(signal.SIGHUP)
        process.communicate(LINE.encode(), timeout=60)
    assert Path("out").read_text() == TAGGED


@pytest.mark.parametrize(
    ("command", "stream"),
    [
        (["em", RAW, "--labelled", TRAIN, "--json", "-o"], "stdout"),
        (["em", RAW, "--labelled", TRAIN, "-o"], "stderr"),
        (["train", TRAIN, "--dev", TEST, "-o"], "stdout"),
        (["decode", TRAIN, "--plot"], "stdout"),
    ],
    ids=["em", "em's rounds", "train", "decode"],
)
def test_files_are_still_written_when_the_reader_has_left(command, stream):
    reading_end, writing_end = os.pipe()
    os.close(reading_end)
    with start(*command, "saved.svg", **{stream: writing_end}) as process:
        os.close(writing_end)
        process.communicate(timeout=100)
    assert process.returncode == 0 and Path("saved.svg").stat().st_size > 1000


def test_an_interrupted_run_keeps_the_partial_model_that_it_started_from():
    earlier = write("new.partial.json", CASINO.read_bytes())
    options = "--rounds", 10**9, "--tolerance", 0, "--json", "-o", "new.json"
    with start("em", f"chars:{DATA / 'rolls.txt'}", "-m", earlier, *options) as process:
        process.stdout.readline(), process.stdout.readline()
        process.send_signal(signal.SIGINT)
        assert b"new.partial-2.json" in process.communicate(timeout=60)[1]
    assert earlier.read_bytes() == CASINO.read_bytes()
    assert hmmtag.load("new.partial-2.json").kind == "hmm"


COMMANDS = [
    "tag {good} {bad} -m {model} -o {out}",
    "tag {good} {bad} -m {model} --output-dir results",
    "convert {good} {bad} --to jsonl -o {out}",
    "decode {good} {bad} -m {model} -o {out} --plot {plot}",
    "score {good} {bad} -m {model} -o {out} --plot {plot}",
    "score {good} --predicted {bad} -o {out}",
    "score {good} {bad} -m {model} --likelihood -o {out}",
    "train {good} {bad} --kind hmm -o {out}",
    "train {good} --kind hmm --dev {bad} -o {out}",
    "em {good} {bad} -m {model} --rounds 1 -o {out} --plot {plot}",
    "em {good} -m {model} --rounds 1 --dev {bad} -o {out}",
    "sample -m {model} -o {out}",
    "inspect -m {model} --word 7 -o {out}",
]
GOOD = IMPOSSIBLE.replace("\t7\t", "\t1\t").encode()
FAULTS = [IMPOSSIBLE.encode(), GOOD + b"1\tx\n", GOOD + b"\xff\n", b"\x1f\x8bcut", b"\0", None]


@settings(max_examples=250)
@given(
    command=st.sampled_from(COMMANDS),
    fault=st.sampled_from(FAULTS),
    model=st.sampled_from([*["dice.json"] * 4, "old"]),
    out=st.sampled_from([*["old"] * 4, "link", "good.conllu", "bad.conllu", "dice.json", "new"]),
    plot=st.sampled_from(["old.svg", "old.svg", "absent/new.svg"]),
)
def test_no_failure_changes_a_file_that_existed(command, fault, model, out, plot):
    with chdir(tempfile.mkdtemp(dir=".")):
        for name in ("old", "old.svg", "results/good.conllu", "results/bad.conllu"):
            write(name, "precious")
        write("good.conllu", GOOD), write("dice.json", CASINO.read_bytes())
        Path("link").symlink_to("old")
        if fault is not None:
            write("bad.conllu", fault)
        before = snapshot()

        names = {"good": "good.conllu", "bad": "bad.conllu", "model": model}
        arguments = command.format(out=out, plot=plot, **names).split()
        status = CliRunner().invoke(main, arguments, catch_exceptions=False).exit_code
        after = snapshot()

    assert not [name for name in after if name.endswith(".tmp")]
    if status:
        assert before.items() <= after.items()
    else:  # Only a command that gives no model the chance to object can get past a fault.
        assert fault == FAULTS[0]
