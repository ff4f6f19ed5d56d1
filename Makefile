PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
PIP := PIP_COMPILE=0 $(BIN)/python -m pip install --quiet --disable-pip-version-check
# Both cores are busy, so the threads of BLAS would only spin.
PYTEST := OPENBLAS_NUM_THREADS=1 OMP_NUM_THREADS=1 $(BIN)/pytest --numprocesses 2 --dist worksteal

# Most installed modules are never imported, so each is compiled when it first is, and then kept.
unexport PYTHONDONTWRITEBYTECODE

C_SOURCES := $(sort $(wildcard csrc/*/*.c))
C_HEADERS := $(wildcard csrc/*.h csrc/*/*.h)
CYTHON_SOURCES := $(wildcard chordal/*.pyx chordal/*.pxd chordal/*/*.pxi)

.PHONY: demo build test test-slow lint docs wheel amalgamation test-c test-ports test-fuzz \
	test-package test-lowest bench clean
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

# One .c and one .h, to vendor.
AMALGAMATION := build/amalgamation/chordal.c
amalgamation: $(AMALGAMATION)

$(AMALGAMATION): chordal/_amalgamation.py $(C_SOURCES) $(C_HEADERS)
	$(PYTHON) -I $< csrc $(@D)

# The C tests assert the library's invariants, and fail each allocation in turn through its hook.
C_TESTS := $(sort $(wildcard tests/c/*.c))
C_FLAGS := -std=c11 -ffp-contract=off -Wall -Wextra -Werror -Wpedantic -Icsrc -pthread \
	-DCHORDAL_ASSERTIONS
SANITIZE := -fsanitize=address,undefined -fno-sanitize-recover=all
address_CC := $(CC) -O1 -g1 $(SANITIZE)
thread_CC := $(CC) -O1 -g1 -fsanitize=thread
fuzz_CC := clang -O0 -g1 $(SANITIZE) -fsanitize=fuzzer-no-link
clang_CC := clang -O2
aarch64_CC := aarch64-linux-gnu-gcc -O2 -static
aarch64_RUN := qemu-aarch64
musl_CC := musl-gcc -O0 -static -DCHORDAL_NO_THREADS
windows_CC := x86_64-w64-mingw32-gcc -O1 -static
windows_RUN := sh tests/c/under_wine.sh
windows_EXE := .exe
PORTS := clang aarch64 musl windows

# File by file, so that a change to one is quick to test.
build/address/%.o: %.c $(C_HEADERS) tests/c/check.h
	@mkdir -p $(@D)
	@$(address_CC) $(C_FLAGS) -Wshadow -c $< -o $@

build/address/c-tests: $(patsubst %.c,build/address/%.o,$(C_SOURCES) $(C_TESTS))
	@$(address_CC) $(C_FLAGS) $^ -lm -o $@

# The other builds compile the library at once, which is quicker. Unlike the amalgamation, this unit
# lets the tests link to what is internal.
build/unit.c: $(C_SOURCES) $(C_HEADERS)
	@mkdir -p $(@D)
	@printf '#include "../%s"\n' $(filter-out %/platform.c,$(C_SOURCES)) csrc/base/platform.c > $@

.PRECIOUS: build/%/unit.o
build/%/unit.o: build/unit.c
	@mkdir -p $(@D)
	@$($*_CC) $(C_FLAGS) -c $< -o $@

define c_build
build/$(1)/c-tests$($(1)_EXE): build/$(1)/unit.o $(C_TESTS) tests/c/check.h
	@$($(1)_CC) $(C_FLAGS) $$< $(C_TESTS) -lm -o $$@

test-port-$(1): build/$(1)/c-tests$($(1)_EXE) build/address/results.txt
	$($(1)_RUN) $$< --plain
	$($(1)_RUN) $$< --results > build/$(1)/results.txt
	diff --strip-trailing-cr build/address/results.txt build/$(1)/results.txt
endef
$(foreach build,thread $(PORTS),$(eval $(call c_build,$(build))))

test-c: build/address/c-tests build/thread/c-tests
	build/address/c-tests
	CHORDAL_CPU=avx2 build/address/c-tests --plain
	CHORDAL_CPU=portable build/address/c-tests --plain
	build/thread/c-tests --plain

# Each other compiler, processor and C library passes the C tests, and prints the same results.
test-ports: $(PORTS:%=test-port-%)

build/address/results.txt: build/address/c-tests
	$< --results > $@

# Each target starts from its seeds alone. An input that fails is left in build/fuzz.
FUZZ_RUNS ?= 30000
test-fuzz: $(patsubst tests/fuzz/%.c,fuzz-%,$(wildcard tests/fuzz/*.c))

fuzz-%: tests/fuzz/%.c build/fuzz/unit.o
	@$(fuzz_CC) $(C_FLAGS) -fsanitize=fuzzer $^ -lm -o build/fuzz/$*
	@rm -rf build/fuzz/$*-corpus && mkdir build/fuzz/$*-corpus
	build/fuzz/$* -seed=1 -runs=$(FUZZ_RUNS) -timeout=60 -verbosity=0 -artifact_prefix=build/fuzz/ \
		build/fuzz/$*-corpus tests/fuzz/seeds/$*

test-package:
	PYTHON=$(PYTHON) bash tests/packaging.sh

test-lowest:
	PYTHON=$(PYTHON) bash tests/lowest_versions.sh

clean:
	rm -rf build dist *.egg-info chordal/*.so $(VENV)/.built
