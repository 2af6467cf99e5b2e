PYTHON ?= python3
PORT ?= 8000
BIN := .venv/bin
READY := .venv/.ready
BENCHMARKS ?= integrators noisy_cells continuation startup scaling sliders live maps recording

COURSE ?= _course
# Two test processes at once. Threads in the linear algebra would only fight them for the cores.
PYTEST := OPENBLAS_NUM_THREADS=1 $(BIN)/python -m pytest -rs --numprocesses=2
DENO := DENO_NO_UPDATE_CHECK=1 $(BIN)/deno
SITE_TESTS := tests/browser/site

.PHONY: book test test-library test-notebooks test-course test-site course renumber serve lab lint bench clean

book: $(READY)
	$(BIN)/jupyter-book build --warningiserror --keep-going --all .
	@echo "Open file://$(CURDIR)/_build/html/index.html"

test: test-library test-notebooks test-course test-site

test-library: $(READY)-test
	$(PYTEST) --dist=loadfile tests --ignore=tests/course --ignore=$(SITE_TESTS)

test-notebooks: $(READY)-test
	$(PYTEST) --nbmake --nbmake-timeout=300 --durations=0 chapters

test-course: $(READY)-test
	$(PYTEST) tests/course

test-site: $(READY)-test book
	$(PYTEST) $(SITE_TESTS)

course: $(READY)
	$(BIN)/python book/_course/editions.py "$(COURSE)"

renumber: $(READY)
	$(BIN)/python book/_ext/renumber.py

serve: book
	$(BIN)/python -m http.server --bind 127.0.0.1 --directory _build/html $(PORT)

lab: $(READY)
	$(BIN)/jupyter-lab

lint: $(READY)-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(DENO) lint
	$(DENO) fmt --check

bench: $(READY)-test .peers/.ready
	@failed=0; for name in $(BENCHMARKS); do $(BIN)/python tests/benchmarks/$$name.py || failed=1; done; exit $$failed

clean:
	rm -rf _build

$(READY): requirements.txt pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv
	@echo "Installing into .venv; the first time takes a few minutes."
	$(BIN)/python -m pip install --quiet --disable-pip-version-check -r requirements.txt
	@touch $@

.PRECIOUS: $(READY)-%
$(READY)-%: $(READY) requirements-%.txt
	$(BIN)/python -m pip install --quiet --disable-pip-version-check -r requirements-$*.txt
	@touch $@

# A peer that does not install is reported as missing by its benchmark. AUTO-07p is only unpacked.
.peers/.ready: tests/benchmarks/peers/packages.txt
	$(PYTHON) -m venv .peers
	-grep -v '^#' $< | xargs -L 1 .peers/bin/python -m pip install --quiet --disable-pip-version-check
	-cd .peers && apt-get download -qq auto-07p && dpkg -x auto-07p_*.deb .
	@touch $@
