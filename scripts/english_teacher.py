"""The neural tagger whose labels the bundled model learns from. It needs the extra `teach`.

english_teacher.py train TREEBANK TEXTS WEIGHTS
english_teacher.py label WEIGHTS TEXTS OUT

TEXTS is from english_texts.py. OUT is the same with `upos` and `xpos`, which are model-labelled.
"""

import json
import random
import sys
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

ENCODER = "intfloat/e5-small-v2"
EPOCHS, WARM_UP_STEPS = 2, 80
ENCODER_RATE, CASE_RATE, OUTPUT_RATE = 2e-4, 5e-4, 2e-3
PIECES_IN_A_STEP, PIECES_LABELLED_AT_ONCE = 380, 1000
MOST_PIECES = 6  # Of a word. Only addresses and the like have more.
# The treebank has few words that look like nouns and are verbs, or the reverse, so the teacher
# also learns from the hints of short sentences: this many for each spelling and class.
HINTS_FOR_A_WORD, LONGEST_HINTED = 3, 10
HINTED_TAGS = {"verb": "VB", "noun": "NN"}  # What their XPOS begins with.


class Example(NamedTuple):
    words: list[str]
    allowed: dict[int, list[int]]  # The labels that are right, at each place where that is known.


@cache
def word_pieces() -> AutoTokenizer:
    return AutoTokenizer.from_pretrained(ENCODER)


@cache
def encoded(word: str) -> tuple[list[int], int]:
    """Its pieces, and its case, which the encoder would not see."""
    pieces = word_pieces().encode(lookup_form(word), add_special_tokens=False)[:MOST_PIECES]
    case = (word != word.lower()) + word[0].isupper() + (len(word) > 1 and word.isupper())
    return pieces or [word_pieces().unk_token_id], case


class Teacher(torch.nn.Module):
    def __init__(self, labels: list[str]) -> None:
        """A label is such as NOUN+NNS."""
        super().__init__()
        self.labels, self.encoder = labels, AutoModel.from_pretrained(ENCODER)
        width = self.encoder.config.hidden_size
        self.cases = torch.nn.Embedding.from_pretrained(torch.zeros(4, width), freeze=False)
        self.output = torch.nn.Linear(width, len(labels))

    def forward(self, sentences: list[list[str]]) -> torch.Tensor:
        """The scores of the labels, a row for each word, from its first piece."""
        rows = []
        for words in sentences:
            inner = [
                (piece, case, number == 0)
                for pieces, case in map(encoded, words)
                for number, piece in enumerate(pieces)
            ]
            edges = word_pieces().cls_token_id, word_pieces().sep_token_id
            rows.append(torch.tensor([(edges[0], 0, 0), *inner, (edges[1], 0, 0)]))
        pieces, cases, is_first = pad_sequence(rows, batch_first=True).unbind(-1)

        inputs = self.encoder.get_input_embeddings()(pieces) + self.cases(cases)
        hidden = self.encoder(inputs_embeds=inputs, attention_mask=pieces != 0).last_hidden_state
        return self.output(hidden[is_first.bool()])

    def hinted(self, record: dict) -> Example:
        if not record["hint"]:
            return Example(record["words"], {})
        place, part, _ = record["hint"]
        fitting = [i for i, x in enumerate(self.labels) if f"+{HINTED_TAGS[part]}" in x]
        return Example(record["words"], {place: fitting})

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
    lengths = [sum(len(encoded(word)[0]) for word in example.words) for example in examples]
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


def train(treebank: Path, texts: Path, weights: Path) -> None:
    sentences = list(hmmtag.read(treebank, tag="upos,xpos"))
    teacher = Teacher(sorted({tag for sentence in sentences for _, tag in sentence}))
    number = {label: i for i, label in enumerate(teacher.labels)}
    gold = [
        Example([word for word, _ in pairs], {i: [number[x]] for i, (_, x) in enumerate(pairs)})
        for pairs in sentences
    ]
    hinted, steps = list(map(teacher.hinted, hard_cases(read_records(texts)))), []
    for epoch in range(EPOCHS):
        examples = gold + hinted[epoch::EPOCHS]
        batches = [[examples[i] for i in x] for x in in_batches(examples, PIECES_IN_A_STEP)]
        steps += random.sample(batches, len(batches))

    teacher.encoder.get_input_embeddings().requires_grad_(False)
    rates = {teacher.encoder: ENCODER_RATE, teacher.cases: CASE_RATE, teacher.output: OUTPUT_RATE}
    groups = [{"params": part.parameters(), "lr": rate} for part, rate in rates.items()]
    optimiser = torch.optim.AdamW(groups, fused=True)
    schedule = torch.optim.lr_scheduler.LambdaLR(
        optimiser, lambda step: min((step + 1) / WARM_UP_STEPS, 1 - step / len(steps))
    )
    teacher.train()
    for step, batch in enumerate(steps):
        # A word of which nothing is known allows every label, and so adds nothing.
        known = sum(len(example.allowed) for example in batch)
        loss = -teacher.scores(batch).logsumexp(-1).sum() / known
        loss.backward()
        torch.nn.utils.clip_grad_norm_(teacher.parameters(), 1.0)
        optimiser.step()
        schedule.step()
        optimiser.zero_grad()
        if step % 100 == 0:
            print(f"step {step} of {len(steps)}: loss {loss.item():.3f}", file=sys.stderr)
    torch.save((teacher.labels, teacher.state_dict()), weights)


@torch.inference_mode()
def label(weights: Path, texts: Path, target: Path) -> None:
    labels, state = torch.load(weights)
    teacher, records = Teacher(labels).eval(), read_records(texts)
    teacher.load_state_dict(state)

    examples = list(map(teacher.hinted, records))
    batches = list(in_batches(examples, PIECES_LABELLED_AT_ONCE))
    for step, batch in enumerate(batches):
        best = iter(teacher.scores([examples[i] for i in batch]).argmax(-1).tolist())
        for record in (records[i] for i in batch):
            tags = [labels[next(best)].split("+") for _ in record["words"]]
            record["upos"], record["xpos"] = zip(*tags, strict=True)
        if step % 100 == 0:
            print(f"batch {step} of {len(batches)}", file=sys.stderr)
    target.write_text("".join(json.dumps(record) + "\n" for record in records), "utf-8")


if __name__ == "__main__":
    random.seed(0)
    torch.manual_seed(0)
    {"train": train, "label": label}[sys.argv[1]](*map(Path, sys.argv[2:]))
