"""What every command is: the layout of its --help, and what comes before its own work."""

import inspect
import re
from typing import Any

import click

from hmmtag.errors import OptionError
from hmmtag.views.messages import Messages

# By each option's long name. Any other is one of the command's own, and comes first.
_GROUPS = {
    "The model": "--model --field",
    "Reading files": "--from --encoding --tag --word --sentence --map --unwrap",
    "Output": "--output --output-dir --suffix --skip-existing --to --json --number --plot --dot",
    "Running": "--seed --jobs --cluster --quiet --help",
}
_TERMS = {
    "field": "One kind of tag, such as upos (NOUN), xpos (NNS) or feats (Number=Plur).",
    "joint model": "One that has learnt several fields at once, as from --tag upos,xpos.",
    "plain HMM": "A textbook hidden Markov model: tables of moves and emissions, which you can "
    "write by hand. Unlike a tagger, it knows nothing of spelling.",
    "chain": "A Markov chain: a plain model whose states are its symbols, so it has no tags.",
    "posterior": "The probability of one word's tag, given the whole sentence.",
}
_WIDEST_NAME = 24
_STRETCH = 15 << 20  # Bytes: under the size that `main.run` has freed, and two under twice it.


class WithExamples(click.Command):
    def __init__(
        self, *arguments: Any, examples: str, groups: dict[str, str] | None = None, **more: Any
    ) -> None:
        """`groups` has titles for a command's own options, as in `_GROUPS`."""
        super().__init__(*arguments, **more)
        self._examples, self._own_groups = examples, groups or {}

    def format_help_text(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        """The examples come straight after the summary, and are never wrapped."""
        summary, _, details = inspect.cleandoc(self.help or "").partition("\n\n")
        formatter.write_paragraph()
        formatter.write_text(summary)
        with formatter.section("Examples"):
            for line in inspect.cleandoc(self._examples).strip().splitlines():
                formatter.write(f"  {line}\n")
        if details:
            formatter.write_paragraph()
            formatter.write_text(details)


class Command(WithExamples):
    def invoke(self, ctx: click.Context) -> Any:
        """The command gets a `Run`, and those of its arguments that the run has not taken."""
        self._check_empty_values(ctx.params)
        _take_huge_pages()
        from hmmtag.cli.run import Run

        assert self.callback is not None
        run = Run(ctx)
        return self.callback(run, **run.arguments)

    def _check_empty_values(self, given: dict[str, Any]) -> None:
        """An unset shell variable, as in --dev "$DEV", must not silently pass for one left out."""
        needed = {"model_name", "output", "output_dir", "dictionary"}
        needed -= {"em": {"model_name"}, "train": {"output"}}.get(self.name or "", set())
        for option in self.params:
            name = option.name or ""
            value, shown = given.get(name), "MODEL" if name == "named" else option.opts[0]
            if (value == "" and name in needed) or (option.multiple and "" in (value or ())):
                raise OptionError(f"{shown} is empty", "give it a value, or leave it out")
            if value == "" and name != "word":  # inspect looks that up like any other.
                Messages().warn(f"{shown} is empty, so it changes nothing")
                given[name] = None

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        groups = {"Options": ""} | self._own_groups
        groups |= {title: names for title, names in _GROUPS.items() if title not in groups}
        rows: dict[str, list[tuple[str, str]]] = {title: [] for title in groups}
        said = self.help or ""
        for option in self.get_params(ctx):
            if isinstance(option, click.Option) and (record := option.get_help_record(ctx)):
                fitting = (
                    x for x, names in groups.items() if set(option.opts) & set(names.split())
                )
                # Not Click's own text, which adds ranges such as [1<=x<=1024].
                rows[next(fitting, "Options")].append((record[0], option.help or ""))
                said += f" {option.help}"

        rows["Terms"] = [x for x in _TERMS.items() if re.search(rf"(?i)\b{x[0]}s?\b", said)]
        for title, listed in rows.items():
            if listed:
                with formatter.section(title):
                    formatter.write_dl(listed, col_max=_WIDEST_NAME)


def _take_huge_pages() -> None:
    """Faulting in a model's memory by small pages would be a tenth of a short run.

    NumPy asks Linux for huge pages under a large array. Since the program keeps freed memory, that
    stretch of the heap outlives the array, and serves whatever is allocated next.
    """
    import numpy as np

    _ = np.empty(_STRETCH, np.uint8), np.empty(_STRETCH, np.uint8)
