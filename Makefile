# build, install, demo and test need only Go and make.
GO ?= go
TESTFLAGS ?=
SOURCE = $(shell $(GO) env GOROOT)/src
FILE ?= net/http/server.go
PYTHON ?= python3
SEEDS ?= 0 40

.PHONY: build install demo test differential lint apidiff api-snapshot bench figures test-plink test-arm64 test-python test-r test-slurm clean

build:
	CGO_ENABLED=0 $(GO) build -o bin/ ./cmd/...

install:
	CGO_ENABLED=0 $(GO) install ./cmd/...

# Explains one file of Go's standard library by all the others.
demo: build
	bin/ingest --force --weighting tfidf --normalize --memory 256MiB "$(SOURCE)" build/go.store
	bin/dass solve build/go.store --explain $(FILE) --ratio 0.1 --memory 128MiB --top 10

test:
	$(GO) test $(TESTFLAGS) ./...

# Holds the commands against NumPy on random problems. Needs NumPy, SciPy and GNU time.
# SEEDS="0 3 --streamed" draws problems whose solutions outgrow their budget.
# The inputs of a seed that fails are kept in build/differential.
differential: build
	DASS_BIN=bin OPENBLAS_NUM_THREADS=1 $(PYTHON) -B internal/tools/differential/main.py $(SEEDS) --keep build/differential

# Needs golangci-lint, ruff, mypy, NumPy and shellcheck, which .ci/run installs.
lint:
	@files=$$(gofmt -l .); test -z "$$files" || { echo "not formatted: $$files"; exit 1; }
	$(GO) vet ./...
	golangci-lint run ./...
	git ls-files '*.py' | xargs ruff check --no-cache
	@# A folder at a time, since several have a main.py. test-python checks the package's types.
	git ls-files '*.py' ':!bindings' | xargs dirname | sort -u | xargs -n 1 mypy --strict --ignore-missing-imports --cache-dir=/dev/null
	git grep -lE '^#!.*sh$$' | xargs shellcheck

# Holds the public packages against the last release's API, in testdata/api.
APIDIFF_VERSION = v0.0.0-20261211212107-2c960c75c82f
APIDIFF = build/apidiff-$(APIDIFF_VERSION)/apidiff
API_PACKAGES = dass rules solve stream colstore testdata/api/column

$(APIDIFF):
	GOBIN="$(CURDIR)/$(@D)" $(GO) install golang.org/x/exp/cmd/apidiff@$(APIDIFF_VERSION)

# apidiff succeeds whatever it finds, so any output is the failure.
apidiff: $(APIDIFF)
	@status=0; for package in $(API_PACKAGES); do \
		broken=$$($(APIDIFF) -incompatible testdata/api/$${package##*/}.export ./$$package) || exit 1; \
		test -z "$$broken" || { printf '%s breaks the released API:\n%s\n' $$package "$$broken"; status=1; }; \
	done; exit $$status

api-snapshot: $(APIDIFF)
	for package in $(API_PACKAGES); do \
		GOFLAGS=-trimpath $(APIDIFF) -w testdata/api/$${package##*/}.export ./$$package || exit 1; \
	done

# These two build their data from Debian packages. CASES picks some by name.
# bench also installs its peers, from Debian and PyPI.
bench:
	$(GO) run ./internal/tools/bench $(CASES)

figures:
	$(GO) run ./internal/tools/figures $(CASES)

# Holds the commands against PLINK. Needs NumPy, and Debian's plink1.9, plink2 and gemma-doc.
test-plink: build
	$(PYTHON) -B internal/tools/plinkcheck/main.py bin

# Needs Debian's qemu-user.
test-arm64:
	internal/tools/armtest/run

# Each installs its package outside the checkout, and tests and lints it. Its check says what that needs.
test-python:
	bindings/python/check

test-r:
	bindings/r/check

# Needs Debian's slurmctld, slurmd and slurm-client, and root.
test-slurm: build
	internal/tools/slurmtest/run "$(CURDIR)/bin"

clean:
	rm -rf bin build
