"""Bracketed trees, as in the Penn Treebank's .mrg files."""

import re

import numpy as np

from hmmtag.corpus.parsing import cutting
from hmmtag.corpus.parsing.evidence import Verdict, are_tags
from hmmtag.corpus.parsing.format import Block, Evidence, Format
from hmmtag.corpus.parsing.head import Head
from hmmtag.corpus.parsing.rows import tags_in
from hmmtag.errors import quoted
from hmmtag.kernels.arrays import Ints
from hmmtag.kernels.text.scanner import scan
from hmmtag.kernels.text.strings import Strings
from hmmtag.text.batch import NO_TAG, Batch
from hmmtag.text.lookup import PENN_BRACKETS, PENN_ESCAPES
from hmmtag.text.strings import escape_spaces, or_else, replaced, splice

MAX_DEPTH = 1000
TRACE = "-NONE-"
ESCAPES = PENN_ESCAPES | PENN_BRACKETS


class Trees(Format):
    name = "ptb"
    extensions = (".mrg", ".ptb")
    rewrites = True

    def by_shape(self, head: Head) -> Evidence:
        trees = " ".join(x for x in head.filled if not x.startswith(("*x*", "# "))).strip()
        if not trees.startswith("("):
            return Evidence.NONE
        pieces = re.findall(r"[()]|[^\s()]+", trees)
        shape = "".join(piece if piece in "()" else "w" for piece in pieces)
        leaves = [
            (pieces[x.start() + 2], pieces[x.start() + 1]) for x in re.finditer(r"\(ww\)", shape)
        ]
        if not leaves or not re.match(r"\(w?\(", shape):
            return Evidence.NONE

        # Prose in brackets has words outside them, or three in a row, or a word after a bracket.
        is_tree = not re.search(r"www|\)w|ww\(", shape)
        verdict = are_tags([leaf for leaf in leaves if leaf[1] != TRACE], head.options)
        is_enough = verdict == Verdict.MAYBE or head.options.needs_tags
        return Evidence.SIGNATURE.given(
            verdict == Verdict.YES or (is_tree and is_enough and len(leaves) > 1)
        )

    def last_end(self, data: bytearray, start: int) -> int:
        places, depths = _brackets(_without_comments(bytes(data)))
        if depths.max(initial=0) > MAX_DEPTH:
            return len(data)  # So that `parse` refuses it now.
        closed = places[depths <= 0]
        if not len(places):
            return cutting.line_end(data, 0)
        return int(closed[-1]) + 1 if len(closed) else 0

    def parse(self, block: Block) -> Batch:
        data = _without_comments(block.data)
        places, depths = _brackets(data)
        roots = places[(depths == 1) & (np.diff(depths, prepend=0) > 0)]
        if (depths < 0).any():
            raise block.error(places[(depths < 0).argmax()], "this ')' closes nothing", "remove it")
        if (depths > MAX_DEPTH).any():
            problem = f"this tree is nested deeper than the limit of {MAX_DEPTH:,}"
            raise block.error(places[(depths > MAX_DEPTH).argmax()], problem, "check its brackets")
        if len(depths) and depths[-1]:
            raise block.error(roots[-1], "this tree is never closed", "add the missing ')'")

        found = scan(data.translate(bytes.maketrans(b"()", b"  ")), "spaces")[0]
        tokens = Strings(block.data, found.starts, found.ends)
        # A leaf is the only place where two tokens share a pair of brackets: (TAG word).
        bracket = np.searchsorted(places, tokens.starts)
        padded = np.concatenate([[0], depths, [0]])
        inside = padded[bracket] > 0
        after_open = padded[bracket] > padded[np.maximum(bracket - 1, 0)]
        before_close = padded[bracket + 1] < padded[bracket]
        is_second = np.diff(bracket, prepend=-1) == 0
        is_word = inside & is_second
        stray = inside & (~after_open | (is_word & (~before_close | np.roll(is_word, 1))))
        # A label alone in its brackets is a word that has lost its tag.
        stray |= inside & before_close & ~is_second & ~np.roll(is_second, -1)
        stray |= ~inside
        if stray.any():
            token = int(stray.argmax())
            problem = f"{quoted(tokens.item(token))} is not part of a leaf like (TAG word)"
            raise block.error(
                tokens.starts[token], problem, "correct the tree, or name another --from"
            )

        leaves = np.flatnonzero(is_word)
        leaves = leaves[~tokens[leaves - 1].equals(TRACE.encode())]
        words, slots = tokens[leaves], tokens[leaves - 1]
        bounds = np.union1d(np.searchsorted(words.starts, roots), [0, len(words)])
        return block.batch(
            replaced(words, ESCAPES), bounds, (tags_in(slots),), words.starts, slots=(slots,)
        )

    def rewrite(self, batch: Batch) -> bytes:
        block = Block.of(batch)
        labels = replaced(
            escape_spaces(or_else(batch.one_tag, NO_TAG)), {"(": "-LRB-", ")": "-RRB-"}
        )
        return splice(block.data, [(block.slots[0], labels)])


def _without_comments(data: bytes) -> bytes:
    """Blank the copyright and comment lines, keeping every other byte in its place."""
    if b"*x*" not in data and b"# " not in data:
        return data
    return re.sub(rb"(?<![^\r\n])(?:\*x\*|# )[^\r\n]*", lambda line: b" " * len(line[0]), data)


def _brackets(data: bytes) -> tuple[Ints, Ints]:
    """Where the brackets are, and the depth just after each."""
    codes = np.frombuffer(data, np.uint8)
    places = np.flatnonzero((codes == ord("(")) | (codes == ord(")")))
    return places, np.cumsum(np.where(codes[places] == ord("("), 1, -1))


FORMAT = Trees()
