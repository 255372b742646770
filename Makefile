# Needs only Python 3.11 or later, and make. Every target sets up .venv for itself.
PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check -c constraints.txt
PROTOS := $(wildcard protos/denox/v1/*.proto)
KERNEL := $(wildcard services/denox/kernel/*.[ch] services/denox/kernel/*/*.[ch])

.NOTPARALLEL:
.PHONY: run stack test test-slow test-installs test-benchmarks lint bench bench-methods bench-service compiled dashboard constraints clean

run: .venv/.installed
	$(BIN)/denox solve examples/utility $(ARGS)

stack: .venv/.installed
	$(BIN)/python deploy/stack.py $(ARGS)

# A module's tests stay in one process, which starts their servers once.
test: .venv/.dev .venv/.installed
	$(BIN)/pytest --numprocesses=auto --maxprocesses=4 --dist=loadfile $(ARGS)

test-slow: .venv/.dev .venv/.installed
	$(BIN)/pytest --numprocesses=2 --dist=loadfile -m slow $(ARGS)

test-installs: .venv/.dev .venv/.installed
	$(BIN)/pytest --numprocesses=2 -m installs tests/packaging $(ARGS)

test-benchmarks: .venv/.dev .venv/.installed
	$(BIN)/pytest -m benchmark tests/benchmarks $(ARGS)

lint: .venv/.dev .venv/.installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/clang-format --dry-run --Werror $(KERNEL)
	$(BIN)/mypy
	$(BIN)/lint-imports --no-logo
	$(BIN)/buf lint protos

# The benchmarks run on compiled bytecode, as an installed wheel does.
compiled: .venv/.installed
	$(BIN)/python -m compileall -q protos services clients

bench: .venv/.dev compiled
	$(BIN)/python -m benchmarks.speed $(ARGS)

bench-methods: .venv/.dev compiled
	$(BIN)/python -m benchmarks.methods $(ARGS)

bench-service: .venv/.dev compiled
	$(BIN)/python -m benchmarks.service $(ARGS)

dashboard: .venv/.dev
	$(BIN)/python -m deploy.grafana.dashboard deploy/grafana/dashboards/denox.json

# Pins the newest versions that the oldest supported Python can use: run it with Python 3.11.
constraints:
	$(PYTHON) -m venv --clear .venv
	$(BIN)/python -m pip install --quiet --disable-pip-version-check -e '.[dev]'
	echo '# The versions that make and CI use. Written by `make constraints`.' > constraints.txt
	$(BIN)/python -m pip freeze --exclude-editable >> constraints.txt

clean:
	rm -rf .venv dist protos/denox/v1/*_pb2* services/denox/kernel/*.so services/denox/kernel/bindings.py

.venv/.created:
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("denox needs Python 3.11 or later. Name one: make PYTHON=python3.11")'
	$(PYTHON) -m venv --clear .venv
	@touch $@

# Installing compiles the protos and the kernel. Other source needs nothing: the install is editable.
.venv/.installed: .venv/.created pyproject.toml constraints.txt hatch_build.py $(PROTOS) $(KERNEL)
	$(INSTALL) -e .
	@touch $@

.venv/.dev: .venv/.created pyproject.toml constraints.txt
	$(INSTALL) -e '.[dev]'
	@touch $@ .venv/.installed
