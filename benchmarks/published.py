"""UDPipe 1's scores on release 2.5 of the treebanks, from its manual. None was measured here."""

# UPOS given the words. Then F1 from raw text: words, sentences, UPOS, lemmas, universal features.
_ROWS = {
    "en_ewt": (94.4, 98.9, 77.4, 93.3, 95.5, 94.2),
    "fr_sequoia": (97.1, 99.1, 87.5, 96.1, 96.9, 95.0),
    "ga_idt": (90.2, 99.7, 97.5, 90.0, 87.9, 77.7),
    "he_htb": (94.9, 85.0, 99.4, 80.5, 81.6, 78.7),
    "hu_szeged": (90.7, 99.8, 95.9, 90.6, 88.5, 88.1),
    "ko_gsd": (93.7, 99.9, 93.9, 93.6, 87.1, 99.6),
    "mt_mudt": (93.9, 99.8, 86.3, 93.8),
    "tr_imst": (93.0, 98.3, 97.0, 91.6, 90.0, 88.5),
    "vi_vtb": (87.6, 85.4, 93.5, 76.4, 84.5, 85.0),
    "wo_wtb": (92.6, 99.2, 92.0, 91.7, 93.2, 91.0),
    "zh_gsdsimp": (92.0, 90.3, 99.1, 84.2, 90.3, 89.0),
}
_MEASURES = "accuracy", "words", "sentences", "tags", "lemmas", "feats"
UDPIPE = {name: dict(zip(_MEASURES, row, strict=False)) for name, row in _ROWS.items()}
