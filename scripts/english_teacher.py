"""The neural tagger whose labels the bundled model learns from. It needs the extra `teach`.

english_teacher.py train TREEBANK TEXTS WEIGHTS
english_teacher.py label WEIGHTS TEXTS OUT
english_teacher.py score WEIGHTS TREEBANK...

TEXTS is from english_sentences.py. OUT is the same with `upos` and `xpos`, which are model-labelled
but for an `xpos` that came with the text. Its `doubts` list the words that had a likely second
choice, each as its place, that choice's UPOS and XPOS, and that choice's probability.
"""

import json
import random
import re
import sys
import unicodedata
from collections import Counter
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import NamedTuple

import torch
from torch.nn.utils.rnn import pad_sequence
from transformers import AutoModel, AutoTokenizer

import hmmtag
from hmmtag.text.lookup import lookup_form

ENCODER = "FacebookAI/roberta-base"
LAYERS = 8  # Of its twelve. Parts of speech are settled in the lower ones.
EPOCHS, WARM_UP_STEPS = 2, 50
ENCODER_RATE, OUTPUT_RATE = 1.2e-4, 1e-3
PIECES_IN_A_STEP, PIECES_LABELLED_AT_ONCE = 700, 1500
MOST_PIECES = 5  # Of a word. Only addresses and the like have more.
# The encoder's pieces hold the space before a word, and it has always seen these without one.
UNSPACED = {"'s", "'m", "'re", "'ve", "'ll", "'d", ".", ",", "?", "!", ":", ";", ")"}
# The shares of the treebank's sentences that are recased, and the most words in a headline.
SMALL_SHARE, HEADLINE_SHARE, CAPITALS_SHARE, LONGEST_HEADLINE = 0.08, 0.05, 0.015, 15
# The treebank has few words that look like nouns and are verbs, or the reverse, so the teacher
# also learns from the hints of short sentences: this many for each spelling and class.
HINTS_FOR_A_WORD, LONGEST_HINTED = 3, 10
HINTED_LABELS = {"verb": r".*\+VB.?", "noun": r".*\+NN.*"}
LEAST_DOUBT = 0.05  # The probability from which a second choice is written.


class Example(NamedTuple):
    words: list[str]
    allowed: dict[int, list[int]]  # The labels that are right, at each place where that is known.


@cache
def has_bfloat16() -> bool:
    """With it the encoder is faster than in float32. Emulated, it would be far slower."""
    capabilities = torch.cpu.get_capabilities()
    return any(capabilities.get(name) for name in ("avx512_bf16", "amx_bf16"))


@cache
def word_pieces() -> AutoTokenizer:
    return AutoTokenizer.from_pretrained(ENCODER)


@cache
def pieces_of(word: str) -> list[int]:
    form = lookup_form(word)
    spaced = form if form.lower() in UNSPACED else f" {form}"
    return word_pieces().encode(spaced, add_special_tokens=False)[:MOST_PIECES]


def is_emoji(word: str) -> bool:
    """The signs before U+2300, such as those for degrees and copyright, belong to running text."""
    return word[0] >= "\u2300" and unicodedata.category(word[0]) in ("So", "Sk")


class Teacher(torch.nn.Module):
    def __init__(self, labels: list[str]) -> None:
        """A label is such as NOUN+NNS."""
        super().__init__()
        self.labels = labels
        self.encoder = AutoModel.from_pretrained(ENCODER, add_pooling_layer=False)
        del self.encoder.encoder.layer[LAYERS:]
        self.output = torch.nn.Linear(self.encoder.config.hidden_size, len(labels))
        self.labels_like = cache(self._labels_like)

    @classmethod
    def load(cls, weights: Path) -> "Teacher":
        """Ready to label."""
        labels, state = torch.load(weights)
        teacher = cls(labels).eval()
        teacher.load_state_dict(state)
        if has_bfloat16():
            teacher.encoder.bfloat16()
        return teacher

    def forward(self, sentences: list[list[str]]) -> torch.Tensor:
        """The scores of the labels, a row for each word, from its first piece."""
        start, end = word_pieces().cls_token_id, word_pieces().sep_token_id
        rows = []
        for words in sentences:
            inner = [(x, i == 0, True) for word in words for i, x in enumerate(pieces_of(word))]
            rows.append(torch.tensor([(start, False, True), *inner, (end, False, True)]))
        pieces, is_first, is_text = pad_sequence(rows, batch_first=True).unbind(-1)
        pieces = pieces.masked_fill(is_text == 0, word_pieces().pad_token_id)

        with torch.autocast("cpu", torch.bfloat16, enabled=self.training and has_bfloat16()):
            hidden = self.encoder(input_ids=pieces, attention_mask=is_text).last_hidden_state
        return self.output(hidden[is_first.bool()].float())

    def _labels_like(self, pattern: str) -> list[int]:
        return [i for i, label in enumerate(self.labels) if re.fullmatch(pattern, label)]

    def example(self, record: dict) -> Example:
        """With all that is known of its labels."""
        patterns = {}
        if record.get("hint"):
            place, part, _ = record["hint"]
            patterns[place] = HINTED_LABELS[part]
        for place, word in enumerate(record["words"]):  # The treebank has next to none of either.
            if re.fullmatch(r"@\w+", word):
                patterns[place] = r"PROPN\+NNP"
            elif is_emoji(word):
                patterns[place] = r"SYM\+NFP"
        for place, xpos in enumerate(record.get("xpos", ())):
            patterns[place] = rf".*\+{re.escape(xpos)}"

        allowed = {place: self.labels_like(pattern) for place, pattern in patterns.items()}
        return Example(record["words"], {place: x for place, x in allowed.items() if x})

    def scores(self, batch: list[Example]) -> torch.Tensor:
        """Log probabilities, with minus infinity for the labels that are known to be wrong."""
        logs = self([example.words for example in batch]).log_softmax(-1)
        penalties, first = torch.zeros_like(logs), 0
        for words, allowed in batch:
            for place, labels in allowed.items():
                penalties[first + place] = -torch.inf
                penalties[first + place, labels] = 0
            first += len(words)
        return logs + penalties


def in_batches(examples: list[Example], size: int) -> Iterator[list[int]]:
    """Their numbers. Those of like length go together, so that little is padding."""
    lengths = [2 + sum(len(pieces_of(word)) for word in example.words) for example in examples]
    batch = []
    for number in sorted(range(len(examples)), key=lambda i: (lengths[i], random.random())):
        batch.append(number)
        if len(batch) * lengths[number] >= size:
            yield batch
            batch = []
    if batch:
        yield batch


def read_records(path: Path) -> list[dict]:
    with path.open(encoding="utf-8") as lines:
        return list(map(json.loads, lines))


def hard_cases(records: list[dict]) -> Iterator[dict]:
    taken = Counter[tuple[str, str]]()
    for record in random.sample(records, len(records)):
        words, (place, part, is_hard) = record["words"], record["hint"] or (0, "", False)
        if is_hard and len(words) <= LONGEST_HINTED:
            taken[words[place].lower(), part] += 1
            if taken[words[place].lower(), part] <= HINTS_FOR_A_WORD:
                yield record


def recased(words: list[str]) -> list[str]:
    """Now and then, as people type in a hurry, in a headline or in anger."""
    dice, is_short = random.random(), len(words) <= LONGEST_HEADLINE
    if dice < SMALL_SHARE:
        return [word.lower() for word in words]
    if is_short and dice < SMALL_SHARE + HEADLINE_SHARE:
        return [word[0].upper() + word[1:] if len(word) > 3 else word for word in words]
    if is_short and dice < SMALL_SHARE + HEADLINE_SHARE + CAPITALS_SHARE:
        return [word.upper() for word in words]
    return words


def fit(teacher: Teacher, steps: list[list[Example]]) -> None:
    teacher.encoder.embeddings.requires_grad_(False)
    rates = {teacher.encoder.encoder: ENCODER_RATE, teacher.output: OUTPUT_RATE}
    groups = [{"params": part.parameters(), "lr": rate} for part, rate in rates.items()]
    optimiser = torch.optim.AdamW(groups, fused=True)
    schedule = torch.optim.lr_scheduler.LambdaLR(
        optimiser, lambda step: min((step + 1) / WARM_UP_STEPS, 1 - step / len(steps))
    )
    teacher.train()
    teacher.encoder.encoder.eval()  # Dropout is slow on a CPU, and so few epochs do not overfit.
    for step, batch in enumerate(steps):
        # A word of which nothing is known allows every label, and so adds nothing.
        known = sum(len(example.allowed) for example in batch)
        loss = -teacher.scores(batch).logsumexp(-1).sum() / known
        loss.backward()
        torch.nn.utils.clip_grad_norm_(teacher.parameters(), 1.0)
        optimiser.step()
        schedule.step()
        optimiser.zero_grad()
        if step % 50 == 0:
            print(f"step {step} of {len(steps)}: loss {loss.item():.3f}", file=sys.stderr)


def journal_of(weights: Path) -> Path:
    """Where the labels that these weights have given are kept, so that a run can be resumed."""
    return weights.with_suffix(".journal")


def train(treebank: Path, texts: Path, weights: Path) -> None:
    sentences = list(hmmtag.read(treebank, tag="upos,xpos"))
    teacher = Teacher(sorted({tag for sentence in sentences for _, tag in sentence}))
    number = {label: i for i, label in enumerate(teacher.labels)}
    gold = [
        Example([word for word, _ in pairs], {i: [number[x]] for i, (_, x) in enumerate(pairs)})
        for pairs in sentences
    ]
    hinted, steps = list(map(teacher.example, hard_cases(read_records(texts)))), []
    for epoch in range(EPOCHS):
        examples = [Example(recased(words), allowed) for words, allowed in gold]
        examples += hinted[epoch::EPOCHS]
        batches = [[examples[i] for i in x] for x in in_batches(examples, PIECES_IN_A_STEP)]
        steps += random.sample(batches, len(batches))

    fit(teacher, steps)
    journal_of(weights).unlink(missing_ok=True)
    torch.save((teacher.labels, teacher.state_dict()), weights)


@torch.inference_mode()
def labels_of(teacher: Teacher, records: list[dict]) -> Iterator[tuple[int, dict]]:
    """The number of each record, in no order, with its `upos`, `xpos` and `doubts`."""
    tags = [label.split("+") for label in teacher.labels]
    examples = list(map(teacher.example, records))
    batches = list(in_batches(examples, PIECES_LABELLED_AT_ONCE))
    for step, batch in enumerate(batches):
        chances, choices = teacher.scores([examples[i] for i in batch]).softmax(-1).topk(2)
        rows = zip(choices.tolist(), chances[:, 1].tolist(), strict=True)
        for number in batch:
            found = {"upos": [], "xpos": [], "doubts": []}
            for place in range(len(examples[number].words)):
                (first, second), chance = next(rows)
                found["upos"].append(tags[first][0])
                found["xpos"].append(tags[first][1])
                if chance >= LEAST_DOUBT:
                    found["doubts"].append([place, *tags[second], round(chance, 2)])
            yield number, found
        if step % 100 == 0:
            print(f"batch {step} of {len(batches)}", file=sys.stderr)


def label(weights: Path, texts: Path, target: Path) -> None:
    teacher, records = Teacher.load(weights), read_records(texts)
    with journal_of(weights).open("a+b") as journal:
        journal.seek(0)
        entries = [line for line in journal if line.endswith(b"\n")]
        journal.truncate(sum(map(len, entries)))  # A stopped run may have left half a line.
        done = {json.dumps(record): labels for record, labels in map(json.loads, entries)}

        waiting = [record for record in records if json.dumps(record) not in done]
        for number, labels in labels_of(teacher, waiting):
            done[json.dumps(waiting[number])] = labels
            journal.write(json.dumps([waiting[number], labels]).encode() + b"\n")
    lines = (json.dumps(record | done[json.dumps(record)]) + "\n" for record in records)
    target.write_text("".join(lines), "utf-8")


def score(weights: Path, *treebanks: Path) -> None:
    teacher = Teacher.load(weights)
    for treebank in treebanks:
        sentences = list(hmmtag.read(treebank, tag="upos,xpos"))
        records = [{"words": [word for word, _ in pairs]} for pairs in sentences]
        right, size = Counter[str](), sum(map(len, sentences))
        for number, labels in labels_of(teacher, records):
            for place, (_, gold) in enumerate(sentences[number]):
                for field, tag in zip(("upos", "xpos"), gold.split("+"), strict=True):
                    right[field] += labels[field][place] == tag
        print(f"{treebank.name}: UPOS {right['upos'] / size:.2%}, XPOS {right['xpos'] / size:.2%}")


if __name__ == "__main__":
    random.seed(0)
    torch.manual_seed(0)
    {"train": train, "label": label, "score": score}[sys.argv[1]](*map(Path, sys.argv[2:]))
