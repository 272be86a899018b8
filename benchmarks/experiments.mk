# Experiments over every UD treebank under $(CORPORA), as files with real dependencies:
# `make -j experiments` is safe, and does only what is out of date.

OUT ?= build/experiments
PEERS ?= tnt perceptron crfsuite rustling
SIZES ?= 50 100 200 400 800
# What the results depend on besides the corpora.
CODE ?= $(VENV)/with-bench $(wildcard hmmtag/*.py hmmtag/*/*.py hmmtag/*/*/*.py)

VARIANTS := order-1 order-0 no-context interpolated add-k suffix uniform classic
options.order-1 := --order 1
options.order-0 := --order 0
options.no-context := --no-context
options.interpolated := --smoothing interpolated
options.add-k := --smoothing add-k --add 0.1
options.suffix := --unknown suffix
options.uniform := --unknown uniform
options.classic := --no-context --smoothing interpolated --unknown suffix
options.baseline := --order 0 --no-context --unknown uniform
options.reviewed := --review
options.fields := --tag upos,xpos,feats
TAGGERS := default baseline reviewed fields $(VARIANTS)

# Each treebank that has a test file, as a path without "test.conllu". One that has no training
# file learns from its dev file, and is then left with none.
TESTS := $(sort $(shell find -L $(CORPORA) -name '*-ud-test.conllu' 2>/dev/null))
training = $(firstword $(wildcard $1train.conllu) $(wildcard $1dev.conllu))
development = $(filter-out $(call training,$1),$(wildcard $1dev.conllu))
TREEBANKS := $(foreach t,$(TESTS:test.conllu=),$(if $(call training,$t),$(t)))
folder = $(OUT)/$(patsubst %-ud-,%,$(notdir $1))
FOLDERS := $(foreach t,$(TREEBANKS),$(call folder,$t))
scores = $(foreach f,$(FOLDERS),$(patsubst %,$f/%.score.json,$1))
# $3, if column $1 of the file $2 says anything.
if_filled = $(shell cut -sf$1 $2 | grep -qvx _ && echo $3)

# $1 is a treebank, $2 its folder of results, $3 its training file and $4 any dev file.
# hmmtag writes each file whole or not at all.
define EXPERIMENT
$(patsubst %,$2/%.model.json,$(TAGGERS)): $2/%.model.json: $3 $(CODE)
	@mkdir -p $2
	$(HMMTAG) train -q $$< --tags-only $$(options.$$*) -o $$@

$2/%.score.json: $2/%.model.json $1test.conllu
	$(HMMTAG) score -q -m $$^ --json -o $$@

$2/posterior.score.json: $2/default.model.json $1test.conllu
	$(HMMTAG) score -q -m $$^ --posterior --json -o $$@

$2/review-%.score.json: $2/%.model.json $1test.conllu
	$(HMMTAG) score -q -m $$^ --review --json -o $$@

# Neither file keeps its marks of paragraphs, so a line of the text is a whole document.
$2/whole.model.json: $3 $(CODE)
	@mkdir -p $2
	grep -v '^\# newpar' $$< | $(HMMTAG) train -q conllu:- $$(call if_filled,6,$3,--feats) -o $$@

$2/raw.score.json: $2/whole.model.json $1test.conllu
	grep -v '^\# newpar' $1test.conllu | $(HMMTAG) score -q -m $$< - --raw --json -o $$@ \
		$$(call if_filled,3,$3,--lemmas) $$(call if_filled,6,$3,--feats)

$2/listed-all.model.json: $3 $(OUT)/wordnet.tsv $(CODE)
	@mkdir -p $2
	$(HMMTAG) train -q $$< --tags-only --dictionary $(OUT)/wordnet.tsv -o $$@

$(SIZES:%=$2/listed-%.model.json): $2/listed-%.model.json: $2/few-%.conllu $(OUT)/wordnet.tsv
	$(HMMTAG) train -q $$< --tags-only --dictionary $(OUT)/wordnet.tsv -o $$@

$(PEERS:%=$2/%.jsonl): $2/%.jsonl: $3 $1test.conllu benchmarks/peers.py $(CODE)
	@mkdir -p $2
	$(PYTHON) -m benchmarks.peers $$* $3 $1test.conllu > $$@

$(PEERS:%=$2/%.score.json): $2/%.score.json: $2/%.jsonl $1test.conllu
	$(HMMTAG) score -q --predicted $$^ --json -o $$@

$(SIZES:%=$2/few-%.conllu): $2/few-%.conllu: $3 scripts/few.py $(CODE)
	@mkdir -p $2
	$(PYTHON) scripts/few.py $$* $$< > $$@

$(SIZES:%=$2/alone-%.model.json): $2/alone-%.model.json: $2/few-%.conllu
	$(HMMTAG) train -q $$< --tags-only -o $$@

$(SIZES:%=$2/em-%.model.json): $2/em-%.model.json: $2/few-%.conllu $3 $4
	$(HMMTAG) em -q -j 1 $3 --labelled $$< $(addprefix --dev ,$4) -o $$@
endef
$(foreach t,$(TREEBANKS),$(eval $(call EXPERIMENT,$t,$(call folder,$t),$(call training,$t),$(call development,$t))))

SYSTEMS := baseline $(PEERS) default posterior review-reviewed fields $(VARIANTS)
$(OUT)/accuracy.md: $(call scores,$(SYSTEMS))
$(OUT)/raw.md: $(call scores,raw)
$(OUT)/curve.png: $(call scores,$(foreach n,$(SIZES),alone-$n em-$n))
RESULTS := $(addprefix $(OUT)/,accuracy.md raw.md curve.png)

# The one dictionary at hand is for English.
ENGLISH := $(if $(wildcard $(WORDNET)/data.noun),$(filter $(OUT)/en_%,$(FOLDERS)))
WITH_WORDNET := $(foreach n,$(SIZES),alone-$n em-$n listed-$n) listed-all
$(OUT)/few.md: $(foreach f,$(ENGLISH),$(WITH_WORDNET:%=$f/%.score.json))
RESULTS += $(if $(ENGLISH),$(OUT)/few.md)

$(OUT)/wordnet.tsv: scripts/wordnet_dictionary.py $(CODE)
	@mkdir -p $(OUT)
	$(PYTHON) $< $(WORDNET) > $@

$(RESULTS): benchmarks/tables.py benchmarks/published.py
	$(if $(TREEBANKS),,$(error No UD treebank under $(CORPORA). Run 'make corpora', or set CORPORA))
	$(PYTHON) -m benchmarks.tables $@ $(filter %.json,$^)

.PHONY: experiments publish
experiments: $(RESULTS)

# Copies whichever tables and plots have been made into the docs.
publish: $(VENV)/with-nothing
	$(PYTHON) -m benchmarks.publish docs $(OUT) build/bench
