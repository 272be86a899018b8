"""Lays out --help: examples, the options in groups, and then the terms that they use."""

import inspect
import re
from typing import Any

import click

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


class WithExamples(click.Command):
    def __init__(self, *arguments: Any, examples: str, **more: Any) -> None:
        super().__init__(*arguments, **more)
        self._examples = examples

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
    def __init__(self, *arguments: Any, groups: dict[str, str] | None = None, **more: Any) -> None:
        """`groups` has titles for the command's own options, as in `_GROUPS`."""
        super().__init__(*arguments, **more)
        self._own_groups = groups or {}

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
