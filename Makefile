PYTHON ?= python3
BIN := $(CURDIR)/.venv/bin
READY := .venv/.ready

.PHONY: book test lab refresh benchmark clean

book: $(READY)  ## run the chapters and build the HTML
	$(BIN)/python -m scripts.build_book

test: $(READY)  ## lint, check types, run the tests, and rerun the chapters against their outputs
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/pytest
	$(BIN)/pytest --nbval --nbval-current-env notebooks

lab: $(READY)  ## open the chapters in JupyterLab
	PATH="$(BIN):$$PATH" jupyter lab notebooks

refresh: $(READY)  ## rebuild .ipynb from .py and run it: make refresh CHAPTER=03 (default: all)
	$(BIN)/python -m scripts.refresh $(CHAPTER)

benchmark: $(READY) build/peers/.ready  ## measure speed and memory: make benchmark ARGS="mub --write"
	$(BIN)/python -m tests.benchmarks $(ARGS)

# The peers get an environment of their own, so that ranklib depends on none of them.
build/peers/.ready: tests/benchmarks/peers/requirements.txt
	$(PYTHON) -m venv build/peers
	build/peers/bin/python -m pip install -q -r $<
	touch $@

clean:
	rm -rf build .venv

# uv installs in seconds, but does not read pip's settings; pip takes over where that matters.
$(READY): requirements.txt pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and \
		"ranklib needs Python 3.11 or later. Name one: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv
	($(BIN)/python -m pip install -q uv && \
		$(BIN)/uv pip install -q --compile-bytecode --python $(BIN)/python \
			-r requirements.txt -e .) || \
		$(BIN)/python -m pip install -q -r requirements.txt -e .
	touch $@
