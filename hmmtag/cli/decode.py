"""hmmtag decode"""

from dataclasses import replace

import click

from hmmtag.cli import options as shared
from hmmtag.errors import InputError, OptionError, quoted


@shared.command(
    "decode",
    groups={"What to show": "--posterior --nbest --group --trellis"},
    examples="""
        echo "Time flies like an arrow." | hmmtag decode --posterior --nbest 3
        echo "We fish." | hmmtag decode --field xpos --trellis
    """,
)
@shared.files()
@shared.model
@shared.field
@shared.flag(
    "--posterior", help="Show each word's distribution, and the path of the likeliest tags."
)
@click.option("--nbest", type=click.IntRange(1), metavar="K", help="Show the K best paths.")
@click.option(
    "--group", "groups", metavar="NAME=A,B", multiple=True,
    help="Show the posterior of a set of states. May be repeated.",
)  # fmt: skip
@shared.flag("--trellis", help="Show the forward, backward and Viterbi tables.")
@shared.path_option("--plot", help="Draw the posteriors along the sequence, as PNG or SVG.")
@shared.flag("--json", "as_json", help="Print a line of JSON for each sequence.")
@shared.output
@shared.reading
def command(
    run: "shared.Run",
    posterior: bool,
    nbest: int | None,
    groups: tuple[str, ...],
    trellis: bool,
    as_json: bool,
) -> None:
    """Explain a tagging, with exact probabilities."""
    from hmmtag.pipeline.steps import decoding_caveat, plain_fields
    from hmmtag.tasks import decoding
    from hmmtag.views import figures
    from hmmtag.views.decoding import show_explanation, write_explanation

    run.ignore("in decode, which reads no tags", "--map")
    decoding.check_path_count(nbest or 0)
    figures.check(run.plot)
    parts = run.model()
    model = parts.hmm
    fields = plain_fields(model, run.options, run.field)
    view = model.view(*fields)
    marks = {
        name: decoding.states_named(model, view, tags) for name, tags in _groups(groups).items()
    }
    asked = decoding.Questions(view, posterior, nbest or 0, marks, trellis)
    options = replace(parts.reading(run.options, fields), streams=True)
    batches = run.batches(run.corpus(), options)

    drawn: list[decoding.Explanation] = []
    with run.writing():
        with run.page() as page:
            for batch in batches:
                run.hint(decoding_caveat(batch, parts))
                for explained in decoding.explain(model, batch, asked):
                    if isinstance(explained, InputError):
                        run.fail(explained)
                        continue
                    (write_explanation if as_json else show_explanation)(page, explained)
                    if run.plot and len(drawn) < figures.MOST_PANELS:
                        drawn.append(explained)
                    elif run.plot:
                        run.hint(f"the plot shows the first {figures.MOST_PANELS} sequences")
                page.stream.flush()

        if run.plot and drawn:
            run.draw(*figures.posteriors(drawn, run.plot))
        elif run.plot:
            run.warn(f"there is no sequence to draw, so {run.plot} was not written")


def _groups(specifications: tuple[str, ...]) -> dict[str, list[str]]:
    groups: dict[str, list[str]] = {}
    for text in specifications:
        name, _, tags = shared.as_typed(text).partition("=")
        if not name or not tags or name in groups:
            remedy = "give each group a name of its own, as in --group nominal=NOUN,PROPN"
            raise OptionError(f"cannot read the group {quoted(text)}", remedy)
        groups[name] = shared.tag_list(tags)
    return groups
