# Everything runs in a virtual environment that these targets build for themselves.

SYSTEM_PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
PYTHON ?= $(BIN)/python
HMMTAG ?= $(PYTHON) -m hmmtag
# The public corpora, laid out as `make corpora` leaves them.
CORPORA ?= $(firstword $(wildcard ../shared/corpora) corpora)
# WordNet 3.0's database, where Debian's package wordnet-base puts it.
WORDNET ?= /usr/share/wordnet
export CORPORA WORDNET
FETCH = $(PYTHON) scripts/fetch_corpora.py $(CORPORA) $(if $(MIRROR),--from $(MIRROR))

KERNELS := $(wildcard hmmtag/kernels/*/*.pyx hmmtag/kernels/*/*.pxd)
SETUP := pyproject.toml setup.py $(KERNELS) $(wildcard hmmtag/kernels/*/*.h)

.PHONY: demo test lint installs english corpora oddities bench scale figures fuzz screenshot clean
.DELETE_ON_ERROR:

demo: $(VENV)/with-nothing
	echo "Time flies like an arrow." | $(HMMTAG) tag
	mkdir -p build
	$(HMMTAG) train data/sample-train.conllu -o build/sample.json
	$(HMMTAG) score -m build/sample.json data/sample-test.conllu

# Hundreds of tests start the command, and Python may have been told to keep no bytecode.
test: lint
	$(PYTHON) -m compileall -q hmmtag
	$(PYTHON) -m pytest -n auto --dist worksteal

lint: $(VENV)/with-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	PATH="$(BIN):$$PATH" cython-lint $(KERNELS)
	$(BIN)/mypy
	$(BIN)/stubtest hmmtag.kernels --concise --ignore-missing-stub --mypy-config-file pyproject.toml \
		--allowlist .ci/stubtest-allowlist

# It makes environments of its own, so it need not wait for this one.
installs:
	$(SYSTEM_PYTHON) scripts/check_installs.py

# Each stage is kept, so a run that stops can be resumed.
EWT := $(CORPORA)/ud/UD_English-EWT/en_ewt-ud-train.conllu
ENGLISH_TESTS := $(addprefix $(CORPORA)/, \
	ud/UD_English-EWT/en_ewt-ud-dev.conllu ud/UD_English-EWT/en_ewt-ud-test.conllu \
	other-domain/UD_English-GUM/en_gum-ud-dev.conllu english-checks/noun-verb-dev.conll \
	other-domain/tweets-dev.conllu other-domain/science-dev.conllu)
TEACHING ?= build/english
LABELLED ?= $(TEACHING)/labelled.jsonl
ENGLISH_MODEL ?= hmmtag/models/english/model.json

english: $(LABELLED) $(VENV)/with-nothing
	$(FETCH) --english
	$(PYTHON) scripts/build_english.py $(EWT) $< $(CORPORA)/english-text $(WORDNET) $(ENGLISH_MODEL)

$(TEACHING)/texts.jsonl: scripts/english_sentences.py scripts/english_texts.py | $(VENV)/with-nothing
	mkdir -p $(TEACHING)
	$(FETCH) --english
	$(PYTHON) $< $(EWT) $(CORPORA)/english-text $(WORDNET) $@ $(ENGLISH_TESTS)

$(TEACHING)/teacher.pt: scripts/english_teacher.py $(TEACHING)/texts.jsonl | $(VENV)/with-teach
	$(PYTHON) $< train $(EWT) $(TEACHING)/texts.jsonl $@

$(TEACHING)/labelled.jsonl: $(TEACHING)/teacher.pt $(TEACHING)/texts.jsonl | $(VENV)/with-teach
	$(PYTHON) scripts/english_teacher.py label $^ $@

# A PYTHON of your own needs no environment to be built.
environment = $(if $(filter $(BIN)/python,$(PYTHON)),$(VENV)/with-$1)

corpora: $(call environment,nothing)
	$(FETCH)

SEED ?= 0
ODDITIES ?= build/oddities
oddities: $(call environment,oddities)
	$(if $(wildcard $(CORPORA)/english-text),,$(FETCH) --english)
	$(PYTHON) scripts/oddities.py $(CORPORA) $(ODDITIES) --seed $(SEED) $(if $(GENRES),--genres $(GENRES))

bench: $(VENV)/with-bench
	$(PYTHON) -m benchmarks.speed $(CORPORA) build/bench
	$(PYTHON) -m benchmarks.family $(CORPORA) build/bench

scale: $(VENV)/with-bench
	$(PYTHON) -m benchmarks.scale $(CORPORA) build/bench $(TABLES)

figures: $(VENV)/with-bench $(VENV)/with-dev
	mkdir -p build/bench && rm -f build/bench/figures.tsv
	FIGURES=$(abspath build/bench/figures.tsv) $(PYTHON) -m pytest -q -n auto tests/accuracy tests/english
	$(PYTHON) -m benchmarks.figures build/bench/figures.tsv > build/bench/figures.md
	$(PYTHON) -m benchmarks.genres $(CORPORA) build/bench

# A build of its own, with every index and pointer checked. Needs GCC.
# The sanitizer must find the C++ library at its start, or it aborts when Arrow throws.
FUZZ_SECONDS ?= 120
fuzz: $(VENV)/with-dev
	rm -rf build/fuzz && mkdir -p build/fuzz
	git ls-files | tar -cT - | tar -xC build/fuzz
	HMMTAG_CHECKED=1 $(PYTHON) -m pip install -q --no-deps --target build/fuzz/site ./build/fuzz
	PYTHONPATH=build/fuzz/site PYTHONMALLOC=malloc ASAN_OPTIONS=detect_leaks=0 \
		LD_PRELOAD="$$(gcc -print-file-name=libasan.so) $$(gcc -print-file-name=libstdc++.so)" \
		$(PYTHON) scripts/fuzz.py $(FUZZ_SECONDS)

screenshot: $(VENV)/with-nothing
	$(PYTHON) scripts/screenshot.py docs/screenshot.svg

clean:
	rm -rf build dist *.egg-info $(VENV)
	find hmmtag/kernels \( -name '*.c' -o -name '*.so' \) -delete

$(VENV)/pyvenv.cfg:
	$(SYSTEM_PYTHON) -m venv $(VENV)

# The package, compiled in place, with one of its extras.
$(VENV)/with-%: $(SETUP) $(VENV)/pyvenv.cfg
	$(BIN)/python -m pip install -q --disable-pip-version-check -e '.$(subst [nothing],,[$*])'
	touch $(VENV)/with-nothing $@

include benchmarks/experiments.mk
