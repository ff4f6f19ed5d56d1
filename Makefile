PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
PIP := PIP_COMPILE=0 $(BIN)/python -m pip install --quiet --disable-pip-version-check
PYTEST := $(BIN)/pytest --numprocesses 2 --dist worksteal

# Most installed modules are never imported, so each is compiled when it first is, and then kept.
unexport PYTHONDONTWRITEBYTECODE

C_SOURCES := $(sort $(wildcard csrc/*/*.c))
C_HEADERS := $(wildcard csrc/*.h csrc/*/*.h)
CYTHON_SOURCES := $(wildcard chordal/*.pyx chordal/*.pxd chordal/*/*.pxi)

.PHONY: demo build test test-slow lint docs wheel test-c test-ports test-package test-lowest bench clean
.DELETE_ON_ERROR:

# The libraries are installed while the extension compiles.
demo:
	$(MAKE) --jobs 2 $(VENV)/.built $(VENV)/.extra-plot
	$(BIN)/chordal demo

build: $(VENV)/.built $(VENV)/.extra-dependencies

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.built: pyproject.toml setup.py $(C_SOURCES) $(C_HEADERS) $(CYTHON_SOURCES) | $(BIN)/python
	$(PIP) --no-deps --editable .
	touch $@

# Installs the package's own libraries and an extra's, without building the extension again.
$(VENV)/.extra-%: pyproject.toml | $(BIN)/python
	$(BIN)/python tests/requirements.py dependencies $* > $@.txt
	$(PIP) --requirement $@.txt
	touch $@

# The kernels are tested again on each lower instruction set. Only those on data use AVX-512.
test: build $(VENV)/.extra-test
	$(PYTEST) -m "not slow"
	CHORDAL_CPU=avx2 $(PYTEST) -m "kernels and not slow" tests/data
	CHORDAL_CPU=portable $(PYTEST) -m "kernels and not slow"

test-slow: build $(VENV)/.extra-test
	$(PYTEST) -m slow

lint: build $(VENV)/.extra-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	PATH="$(BIN):$$PATH" cython-lint $(CYTHON_SOURCES) tests/embedding/examples/*/*.pyx
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

docs: build $(VENV)/.extra-docs
	$(BIN)/python docs/site/build.py

# The wheel is built from the sdist, which shows that the sdist is whole. On Linux, auditwheel then
# checks what it links to, and names the oldest C library that it runs on.
wheel: | $(BIN)/python
	$(PIP) build 'auditwheel; sys_platform == "linux"' 'patchelf; sys_platform == "linux"'
	rm -rf dist
	$(BIN)/pyproject-build --outdir dist .
	if [ "$$(uname)" = Linux ]; then \
		PATH="$(abspath $(BIN)):$$PATH" auditwheel repair --wheel-dir dist dist/*-linux_*.whl && \
		rm dist/*-linux_*.whl; \
	fi

bench: build $(VENV)/.extra-bench
	for script in bench/bench_*.py; do $(BIN)/python $$script || exit 1; done

# The C tests replace the allocator, to fail each allocation in turn.
C_TESTS := $(sort $(wildcard tests/c/*.c))
C_FLAGS := -std=c11 -ffp-contract=off -Wall -Wextra -Werror -Wpedantic -Wshadow -Icsrc -pthread \
	-DCHORDAL_ASSERTIONS
C_LINK := -lm
address_CC := $(CC) -O1 -g1 -fsanitize=address,undefined -fno-sanitize-recover=all
thread_CC := $(CC) -O1 -g1 -fsanitize=thread
clang_CC := clang -O2
aarch64_CC := aarch64-linux-gnu-gcc -O2 -static
aarch64_RUN := qemu-aarch64
musl_CC := musl-gcc -O0 -static
PORTS := clang aarch64 musl

define c_build
build/$(1)/%.o: %.c $(C_HEADERS) tests/c/check.h
	@mkdir -p $$(@D)
	@$($(1)_CC) $(C_FLAGS) -c $$< -o $$@

build/$(1)/c-tests: $(patsubst %.c,build/$(1)/%.o,$(C_SOURCES) $(C_TESTS))
	@$($(1)_CC) $(C_FLAGS) $$^ $(C_LINK) -o $$@
endef
$(foreach build,address thread $(PORTS),$(eval $(call c_build,$(build))))

test-c: build/address/c-tests build/thread/c-tests
	build/address/c-tests
	CHORDAL_CPU=avx2 build/address/c-tests --plain
	CHORDAL_CPU=portable build/address/c-tests --plain
	build/thread/c-tests --plain

# Each other compiler, processor and C library passes the C tests, and prints the same results.
test-ports: $(PORTS:%=test-port-%)

test-port-%: build/%/c-tests build/address/results.txt
	$($*_RUN) $< --plain
	$($*_RUN) $< --results > build/$*/results.txt
	diff build/address/results.txt build/$*/results.txt

build/address/results.txt: build/address/c-tests
	$< --results > $@

test-package:
	PYTHON=$(PYTHON) bash tests/packaging.sh

test-lowest:
	PYTHON=$(PYTHON) bash tests/lowest_versions.sh

clean:
	rm -rf build dist *.egg-info chordal/*.so $(VENV)/.built
