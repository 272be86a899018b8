"""hmmtag sample"""

import click

from hmmtag.cli import options as shared


@shared.command(
    "sample",
    groups={"What to draw": "--count --length"},
    examples="""
        hmmtag sample -n 3
        hmmtag sample -n 2 --length 8 --field xpos --seed 1
    """,
)
@shared.model
@click.option(
    "-n", "--count", type=click.IntRange(0), default=1, metavar="COUNT",
    help="How many sequences. By default 1.",
)  # fmt: skip
@click.option(
    "--length", type=click.IntRange(1, 100_000_000), metavar="N",
    help="Make each this long, whatever the end state says.",
)  # fmt: skip
@shared.seed
@shared.field
@shared.to("slash, or tokens for a chain")
@shared.output
def command(
    run: "shared.Run",
    count: int,
    length: int | None,
    seed: int,
    to: str | None,
) -> None:
    """Generate tagged sequences from a model."""
    import numpy as np

    from hmmtag.corpus.formats.registry import WRITERS
    from hmmtag.corpus.writing.sink import Sink
    from hmmtag.corpus.writing.writer import anew
    from hmmtag.pipeline.steps import views_for

    parts = run.model()
    model = parts.hmm
    format = WRITERS[to or ("slash" if model.hides_states else "tokens")]
    options = parts.reading(run.options, run.field or model.fields)
    views = views_for(model, format.named_fields(options), options, run.field)
    with run.writing(), run.page() as page:
        sink = Sink(page.stream)
        for batch, states in model.sample(count, length, np.random.default_rng(seed)):
            tags = {name: view.strings(view.labels(states)) for name, view in views.items()}
            sink.write(anew(batch.with_tags(tags), format), starts_file=False)
