PYTHON ?= python3
BIN := .venv/bin

.PHONY: book test check-site references bench lab

book: .venv/installed
	$(BIN)/wecnb book $(ARGS)

test: .venv/installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	OPENBLAS_NUM_THREADS=1 OMP_WAIT_POLICY=passive $(BIN)/pytest -q -n auto
	$(BIN)/python tests/chapters.py

# Run after `make book`. Needs Chromium on the PATH, or named in WECNB_CHROMIUM.
check-site: .venv/installed
	$(BIN)/pytest -q -m site

references: .venv/installed
	$(BIN)/python tests/chapters.py --refresh $(ARGS)

bench: .venv/installed
	OPENBLAS_NUM_THREADS=1 $(BIN)/python -m benchmarks $(ARGS)

lab: .venv/installed
	$(BIN)/python -m pip install --quiet -c constraints.txt -e ".[lab]"
	$(BIN)/jupyter lab book --ServerApp.contents_manager_class=jupytext.AsyncTextFileContentsManager

.venv/installed: pyproject.toml constraints.txt
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet -c constraints.txt -e ".[test]"
	touch $@
