"""The smallest inputs, and very large ones."""

from itertools import pairwise

import hmmtag
from tests.support import run, tagged, write


def test_one_sentence_is_enough_for_every_command():
    run("train", "-o", "owls.json", input="owls/N hoot/V")
    text, model = "owls zizz", ("-m", "owls.json", "--json")
    assert run("tag", "-m", "owls.json", input="owls hoot").out == "owls/N hoot/V\n"
    assert run("decode", *model, "--posterior", input=text).json["log_likelihood"] < 0
    assert run("score", *model, "--likelihood", input=text).json["perplexity"] > 1
    assert run("score", *model, input="owls/N zizz/V").json["accuracy"] == 1
    assert all(
        x["log_likelihood"] < 0 for x in run("em", *model, "-o", "em.json", input=text).records
    )


def test_a_very_long_sentence_is_right_to_the_end():
    hmmtag.train([[("the", "D"), ("dog", "N"), ("barks", "V")] * 2]).save("m.json")
    for option in ([], ["--posterior"]):
        assert (
            tagged("the dog barks " * 30_000, "-m", "m.json", *option)[0][1] == list("DNV") * 30_000
        )
    ((_, tags),) = tagged("the dog barks " * 30_000)
    assert tags[:3] * 29_999 == tags[:-3]


def test_a_long_chain_is_sampled_to_its_end():
    names = [*map(str, range(3000)), "</s>"]
    moves = {state: {following: 1} for state, following in pairwise(names)}
    model = write("m.json", {"start": {"0": 1}, "transitions": moves})
    assert run("sample", "-m", model).out.split() == names[:-1]


def test_a_full_table_has_a_limit():
    path = write("wide.tsv", "".join(f"w{i}\tT{i % 5001}\n" for i in range(10_000)))
    error = run("train", path, "--kind", "hmm", "-o", "m.json", status=1).err
    assert "10,000 by 5,001 is over the limit of 50,000,000 cells" in error
