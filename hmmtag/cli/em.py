"""hmmtag em"""

import re
from collections.abc import Iterator
from contextlib import closing
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import click

from hmmtag.cli import options as shared
from hmmtag.errors import OptionError, quoted

if TYPE_CHECKING:
    from hmmtag.text.batch import Batch


def _sizes(text: str) -> range | str:
    if text == "auto":
        return text
    if not (found := re.fullmatch(r"(\d{1,9})(?:\.\.(\d{1,9}))?", text)):
        raise OptionError(
            f"cannot read --states {quoted(text)}", "give a number, a range like 2..8, or auto"
        )
    return range(int(found[1]), int(found[2] or found[1]) + 1)


@shared.command(
    "em",
    groups={
        "Where to start": "--labelled --model --lexicon --states --mix",
        "When to stop": "--dev --rounds --tolerance",
        "How to learn": "--dictionary --weight --hard --init --restarts --freeze --tie",
    },
    examples="""
        hmmtag sample -n 200 --to conllu -o toy.conllu
        hmmtag sample -n 2000 --seed 1 --to tokens -o raw.txt
        hmmtag em raw.txt --labelled toy.conllu -o better.json
        echo "a a a b b b a a a b b b" | hmmtag em --states 2 -o two.json
    """,
)
@shared.files("RAW")
@shared.path_option(
    "-o", "--output", metavar="MODEL", required=True, help="Save the model here. This is required."
)
@shared.path_option("--labelled", help="Start from these tagged sentences.")
@shared.path_option(
    "-m", "--model", "model_name", metavar="MODEL",
    help="Start from this tagger ('english' is bundled) or plain HMM.",
)  # fmt: skip
@shared.path_option(
    "--lexicon", help="Start from the tags that each word may take: word<TAB>tag<TAB>tag..."
)
@shared.path_option(
    "--mix", metavar="MODEL", multiple=True,
    help="Learn the best weights for a blend of plain models. Give it once for each.",
)  # fmt: skip
@shared.dictionary
@click.option(
    "--states", metavar="K|A..B|auto", type=_sizes,
    help="Start from nothing, with K states; or try each size, and pick the best "
    "fit for its size; or with auto, find the states and the arcs between them.",
)  # fmt: skip
@shared.path_option("--dev", help="Keep the round that is best on this tagged file.")
@click.option(
    "--rounds", type=int, metavar="N",
    help="At most this many. By default 2 for a tagger (10 with --dev), 2 from a lexicon (100 with "
    "--dev), 100 for an HMM, 6 from clusters and 500 from a random start.",
)  # fmt: skip
@click.option(
    "--tolerance", type=float, metavar="X",
    help="Stop when the log likelihood of a word moves less (1e-7). 0 runs every round.",
)  # fmt: skip
@click.option(
    "--weight", type=float, metavar="W",
    help="What a raw word counts for, beside a tagged one. By default up to 0.15 for a tagger, "
    "and 1 for an HMM.",
)  # fmt: skip
@shared.flag("--hard", help="Count only the best path (Viterbi training).")
@click.option(
    "--init", type=click.Choice(["clusters", "random"]),
    help="With --states. By default clusters for words, and random for up to 100 symbols.",
)  # fmt: skip
@click.option("--restarts", type=int, metavar="N", help="With --states, how many starts to try.")
@shared.seed
@click.option(
    "--freeze", type=click.Choice(["start", "transitions", "emissions"]), multiple=True,
    help="Leave this table of an HMM as it is. May be repeated.",
)  # fmt: skip
@click.option(
    "--tie", metavar="A,B", multiple=True, help="States that share emissions. May be repeated."
)
@shared.path_option("--plot", help="Draw the curves, as PNG or SVG.")
@shared.flag("--json", "as_json", help="Print a line of JSON for each round.")
@shared.reading
@shared.cluster
def command(
    run: "shared.Run",
    labelled: str | None,
    lexicon: str | None,
    dictionary: str | None,
    mix: tuple[str, ...],
    dev: str | None,
    tie: tuple[str, ...],
    as_json: bool,
    **settings: Any,
) -> None:
    """Learn from untagged text, by expectation-maximisation.

    Start from --labelled, -m, --lexicon, --states or --mix. Tags in RAW are never looked at.
    """
    from hmmtag.files.guard import spare_name
    from hmmtag.hmm.labelled import Labelled
    from hmmtag.hmm.tagger.model import Tagger
    from hmmtag.models.file import encode_model, save_model
    from hmmtag.pipeline.scheduling import workers_for
    from hmmtag.pipeline.workers import available_cores
    from hmmtag.tasks.decoding import states_named
    from hmmtag.unsupervised.learning import Learning
    from hmmtag.unsupervised.plan import Plan
    from hmmtag.views import figures
    from hmmtag.views.rounds import RoundsView

    figures.check(run.plot)
    if not (labelled or dev):
        run.ignore("without --labelled or --dev, since no tags are read", "--map")
    if settings["seed"] and settings["states"] is None:
        run.warn("only --states starts at random, so --seed changes nothing")

    options = run.options
    model = run.model(updates=True) if run.model_name else None
    mixed = [run.model(name).hmm for name in mix]
    allowed, listed = run.lexicon(lexicon), run.dictionary(dictionary)
    sources = run.corpus()
    taught = run.corpus(labelled, "the labelled file", for_training=True) if labelled else []
    held_out = run.corpus(dev, "the dev file") if dev else []

    def raw() -> Iterator["Batch"]:
        """These are read last, so by their end every file has had its chance at the options."""
        # --tag is for the tagged files, and need not apply to these.
        own = replace(options, tag=None, learnt_fields=options.tag or (), untagged_format="tokens")
        if start := learning.start:
            own = replace(
                own, untagged_format=start.hmm.untagged_format, tokenise=start.tokeniser.tokenise
            )
        has_tags = bool(labelled or dev)
        for batch in run.batches_in(run.shared_columns.blocks(sources, own), own):
            has_tags |= bool(batch.tags)
            yield batch
        run.shared_columns.require_use()
        if not has_tags:
            run.ignore("where no file has tags", "--tag")

    with run.writing(prints=as_json), run.page("-") as page:
        corpus = None
        if labelled:
            for_tags = model.reading(options, model.hmm.fields) if model else options
            corpus = Labelled.collect(
                run.side_batches(taught, for_tags), type(model.hmm) if model else Tagger
            )
            run.warn(corpus.look_alikes)
        ties = [shared.tag_list(x) for x in tie]
        if settings["states"] == "auto":
            settings |= {"states": None, "finds_topology": True}
        plan = Plan(model, corpus, allowed, ties=ties, dictionary=listed, mix=mixed, **settings)
        view = RoundsView(run, page if as_json else None, plan)
        learning = Learning(plan, view.add, view.announce)
        # Accuracy is that of the first field, as in `score`.
        for_dev = replace(options, tag=options.tag and options.tag[:1], needs_tags=True)
        if dev and learning.start:
            for_dev = learning.start.reading(for_dev)
        gold = run.side_batches(held_out, for_dev) if dev else None

        jobs = run.jobs if run.cluster else run.jobs or available_cores()
        workers = workers_for([], jobs, run.cluster)
        try:
            with closing(workers), closing(view):
                outcome = learning.run(raw(), gold, workers)
        except KeyboardInterrupt:
            if best := learning.best_so_far():
                name = spare_name(run.output, "partial")
                save_model(learning.whole(best), name)
                run.warn(f"interrupted; the best model so far is in {name}")
            raise

        kept = outcome.kept
        if any(states_named(kept.model, kept.model.view(), names).sum() < 2 for names in ties):
            run.ignore("for a group of one state; name two, as in --tie A,B", "--tie")
        run.write(encode_model(learning.whole(kept.model)))
        if run.plot:
            run.draw(*figures.curves(view.rows, kept.number, len(kept.model.states), run.plot))
    view.conclude(outcome, learning.outcomes, run.output)
