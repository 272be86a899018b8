import select
import signal
import stat
import time
import unicodedata
from pathlib import Path

import pytest
from pytest import approx

import hmmtag
from hmmtag.models.storage import load_model
from hmmtag.pipeline import scheduling, steps
from hmmtag.pipeline.flow import Pipeline
from hmmtag.text.batch import Batch
from tests.support import DATA, RAW, TEST, TRAIN, run, spawn, start, udeval, write

LINE = "Time flies like an arrow.\n"
TAGGED = "Time/NOUN flies/VERB like/ADP an/DET arrow/NOUN ./PUNCT\n"


def test_the_bundled_model_needs_no_option():
    assert spawn("tag", input=LINE.encode()).out == TAGGED
    assert run("tag", "--field", "xpos", input=LINE).out.startswith("Time/NN flies/VBZ")
    assert run("tag", input="").data == b""


def test_the_environment_can_name_the_model(monkeypatch):
    monkeypatch.setenv("HMMTAG_MODEL", str(DATA / "umbrella.json"))
    assert run("tag", input="U X X").out == "U/R X/C X/C\n"
    assert run("tag", "-m", "english", input=LINE).out == TAGGED


@pytest.mark.parametrize("format", ["lines", "tokens"])
def test_each_line_gives_a_line(format):
    assert (
        run("tag", "--from", format, input="\nWe\n \n\nWe\n\n").out == "\nWe/PRON\n\n\nWe/PRON\n\n"
    )


def test_case_accents_and_other_sentences_do_not_change_tags():
    model, words = hmmtag.load(), "We visited the café in London with her friends".split()
    wanted = [tag for _, tag in model.tag(words)]
    for change in (str.upper, str.lower, str.title, lambda x: unicodedata.normalize("NFD", x)):
        changed = list(map(change, words))
        assert model.tag(changed) == list(zip(changed, wanted, strict=True))


def test_a_joint_model_fills_each_field_unless_one_is_chosen():
    row = "1\tWe\twe\t{}\t{}\tA=b\t0\troot\t_\tX=y\n\n"
    path = write("a.conllu", row.format("_", "_"))
    assert run("tag", path).out == row.format("PRON", "PRP")
    assert (
        run("tag", path, "--field", "xpos").out
        == run("tag", path, "--tag", "xpos").out
        == row.format("_", "PRP")
    )
    assert "no field feats" in run("tag", path, "--tag", "feats", status=2).err


@pytest.mark.parametrize(("tag", "filled"), [("PRON", "PRON\t_"), ("pp", "_\tpp")])
def test_a_one_tag_model_picks_its_conllu_column_by_its_tags(tag, filled):
    run("train", "-o", "m.json", input=f"We/{tag} We/{tag}")
    assert f"We\t_\t{filled}\t" in run("tag", "-m", "m.json", "--to", "conllu", input="We").out


def test_a_tag_column_is_appended_where_there_is_none():
    assert (
        run("tag", "vertical:-", input="<s>\nWe\nswim\t\n</s>\n").out
        == "<s>\nWe\tPRON\nswim\tVERB\n</s>\n"
    )
    assert (
        run("tag", input='{"words":["We"],"n":1.50}\n').out
        == '{"words":["We"],"n":1.50, "tags": ["PRON"]}\n'
    )


def test_confidence_is_the_written_tags_posterior():
    told = run("decode", "--posterior", "--json", input=LINE).json
    wanted = approx(
        [x[tag] for x, tag in zip(told["posteriors"], told["tags"], strict=True)], abs=5e-5
    )
    columns = run("tag", "--confidence", input=LINE).out.strip().split("\n")
    assert [float(row.split("\t")[2]) for row in columns] == wanted
    assert run("tag", "--confidence", "--to", "jsonl", input=LINE).json["confidence"] == wanted
    once = run("tag", "--confidence", "--to", "conllu", input=LINE).out
    assert "\tSpaceAfter=No|TagProb=" in once
    assert run("tag", "--confidence", input=once).out == once


def test_conllu_from_raw_text_suits_the_official_scorer():
    texts = [line[9:] for line in TRAIN.read_text().splitlines() if line.startswith("# text = ")]
    run("tag", "--to", "conllu", "-o", "out.conllu", input="\n".join(texts))
    figures = udeval(TRAIN, "out.conllu")
    assert figures["Words"].f1 == figures["Tokens"].f1 == figures["Sentences"].f1 == 1
    assert all(f"# text = {text}\n" in Path("out.conllu").read_text() for text in texts)


def test_kept_tags_steer_their_neighbours():
    text = "Time/VERB flies like an arrow ./ODD\n"
    ran = run("tag", "--keep-tags", input=text)
    assert ran.out == "Time/VERB flies/NOUN like/ADP an/DET arrow/NOUN ./ODD\n"
    assert "<stdin>:1: the model has no tag 'ODD'" in ran.err
    row = "1\tTime\t_\tVERB\t{}\t_\t0\troot\t_\t_\n\n"
    assert run("tag", "--keep-tags", input=row.format("_")).out == row.format("VB")
    assert (
        run("tag", "--keep-tags", "-m", DATA / "umbrella.json", input="U/C U\n").out == "U/C U/R\n"
    )


def test_a_lexicon_limits_its_words():
    lexicon = write("words.tsv", "flies\tNOUN\tADJ\nlike\tVERB\n")
    assert "flies/NOUN like/VERB" in run("tag", "--lexicon", lexicon, input=LINE).out
    kept = run("tag", "--lexicon", lexicon, "--keep-tags", input="flies/VERB like\n").out
    assert kept == "flies/VERB like/VERB\n"
    assert "bad.tsv:2:" in run("tag", "--lexicon", write("bad.tsv", "a\tDET\nb\tNN"), status=1).err


@pytest.mark.parametrize(
    "options",
    [
        ["--skip-existing"],
        ["--output-dir", "out"],
        ["--output-dir", "out", "-o", "x", RAW],
        ["--confidence", "--to", "slash"],
        ["--unwrap", "--from", "lines"],
        ["--field", "feats"],
        ["--tag", "lemma"],
        ["--word", 2],
        ["--encoding", "base64"],
        ["--cluster", "tcp://127.0.0.1:1", "-j", 2],
    ],
    ids=str,
)
def test_options_that_do_not_apply_are_bad_usage(options):
    assert run("tag", *options, input=LINE, status=2).data == b""


@pytest.mark.parametrize(
    ("argument", "said"),
    [("Time flies.", "echo"), ("absent.txt", "no such file"), (DATA / "casino.json", "with -m")],
)
def test_a_newcomers_mistakes_get_their_remedy(argument, said):
    assert said in run("tag", argument, status=1).err


def test_a_long_pipe_goes_over_to_threads_without_a_seam():
    text = RAW.read_bytes() * 6000
    assert spawn("tag", input=text).data == run("tag", RAW).data * 6000


def test_output_may_replace_the_input_and_a_failure_leaves_it_whole(tmp_path):
    path = write("a.txt", LINE)
    path.chmod(0o640)
    run("tag", path, write("bad.conllu", "1\tx\n"), "-o", path, status=1)
    assert path.read_text() == LINE
    run("tag", path, "-o", path)
    assert path.read_text() == TAGGED and stat.S_IMODE(path.stat().st_mode) == 0o640
    assert sorted(x.name for x in tmp_path.iterdir()) == ["a.txt", "bad.conllu"]


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs /dev/full")
def test_a_full_disk_is_reported():
    assert "No space" in run("tag", RAW, "-o", "/dev/full", status=1).err
    with Path("/dev/full").open("wb") as full:
        ran = spawn("tag", RAW, stdout=full)
    assert ran.status == 1 and "No space" in ran.err and "Traceback" not in ran.err


@pytest.mark.parametrize("jobs", [1, 2])
@pytest.mark.parametrize("command", [["tag"], ["decode", "--json"]])
def test_an_open_pipe_is_answered_at_once_and_ctrl_c_is_quiet(command, jobs):
    with start(*command, "-j", jobs, bufsize=0) as process:
        for _ in range(2):
            process.stdin.write(LINE.encode())
            assert select.select([process.stdout], [], [], 60)[0]
            assert b"VERB" in process.stdout.readline()
        process.send_signal(signal.SIGINT)
        assert (process.wait(60), process.stderr.read()) == (130, b"")


@pytest.mark.parametrize("jobs", [1, 2])
def test_a_closed_pipe_ends_the_program_quietly(jobs):
    with start("tag", write("big.txt", LINE * 100_000), "-j", jobs) as process:
        assert process.stdout.readline().decode() == TAGGED
        process.stdout.close()
        assert (process.stderr.read(), process.wait(60)) == (b"", 0)


def test_a_batch_mirrors_names_and_goes_on_past_a_bad_file():
    (
        write("in/a.txt", LINE),
        write("in/b/bad.conllu", "1\tx\n"),
        write("in/c/d.conllu", TEST.read_bytes()),
    )
    write("in/empty.txt", ""), write("in/latin.txt", b"\xe9")
    error = run("tag", "in", "--output-dir", "in/out", status=1).err
    assert "2 of 5 files failed: in/b/bad.conllu, in/latin.txt" in error
    assert contents("in/out") == {
        "a.txt": TAGGED.encode(),
        "c/d.conllu": run("tag", TEST).data,
        "empty.txt": b"",
    }
    assert (
        "2 of 2 files"
        in run("tag", "in", "--output-dir", "in/out", "--skip-existing", status=1).err
    )
    assert "overwrite" in run("tag", "in", "--output-dir", "in", status=2).err
    assert "2 inputs" in run("tag", "in/a.txt", "in/out/a.txt", "--output-dir", "x", status=2).err


def contents(folder):
    files = (path for path in Path(folder).rglob("[!.]*") if path.is_file())
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in files}


def test_a_killed_batch_leaves_no_partial_file_and_can_be_finished():
    for i in range(12):
        write(f"in/{i:02}.txt", RAW.read_bytes() * 800)
    with start("tag", "in", "--output-dir", "out") as process:
        while process.poll() is None and not Path("out/01.txt").exists():
            time.sleep(0.002)
        process.kill()
    wanted, before = run("tag", "in/00.txt").data, contents("out")
    assert 0 < len(before) < 12 and set(before.values()) == {wanted}
    first = Path("out/00.txt").stat().st_mtime_ns
    run("tag", "in", "--output-dir", "out", "--skip-existing")
    assert list(contents("out").values()) == [wanted] * 12
    assert Path("out/00.txt").stat().st_mtime_ns == first


def test_many_small_files_come_out_the_same_from_processes():
    for i in range(scheduling.LEAST_FILES_FOR_PROCESSES + 1):
        write(f"in/{i}.txt", f"We saw {i} owls.\n")
    assert spawn("tag", "in", "-j", 2).data == run("tag", "in", "-j", 1).data


@pytest.mark.parametrize(
    ("text", "first_words"),
    [
        ("Its keeper was painting the door.", ["Its", "keeper"]),
        ("Its rudder snapped in two.", ["Its", "rudder"]),
        ("Its not fair.", ["It", "s"]),
    ],
)
def test_a_sound_word_is_taken_for_a_misspelt_contraction_only_on_good_evidence(text, first_words):
    assert run("tag", "--to", "jsonl", input=text).json["words"][:2] == first_words


def test_a_kept_tag_outranks_the_lexicon_and_guides_its_neighbours():
    run("train", write("a.pos", "it/A so/P\nit/B so/Q\n" * 20), "-o", "m.json")
    asked = "tag", "-m", "m.json", "--from", "slash", "--lexicon", write("lexicon", "it\tB\n")
    assert run(*asked, input="it/A so").out.split() == ["it/B", "so/Q"]
    assert run(*asked, "--keep-tags", input="it/A so").out.split() == ["it/A", "so/P"]


def test_the_pipeline_says_which_columns_it_adds():
    model = load_model(None)
    pipeline = Pipeline(model, confidence=True, lemmas=True, feats=True).writing("tsv")
    batch = pipeline.run(Batch.of([["Geese", "fled"]]), {"tag": model.hmm.view()})
    assert list(batch.columns) == pipeline.writer.columns == ["feats", "lemma", "confidence"]
    assert Pipeline(model).writing("lemmas").columns == ["lemma"]


def test_a_step_that_lacks_its_input_says_so():
    hmm = load_model(None).hmm
    with pytest.raises(RuntimeError, match="find_posteriors must run before it"):
        steps.choose_tags(Batch.of([["Geese"]]), hmm, {"tag": hmm.view()})
