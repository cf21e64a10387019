# Every target first installs what it needs into .venv.
PYTHON ?= python3
VENV ?= .venv
BIN := $(abspath $(VENV))/bin
# uv installs in a tenth of pip's time, so it is used if it is there. `make UV=` keeps to pip.
UV ?= $(shell command -v uv)
NEW_ENV = $(if $(UV),$(UV) venv --quiet --allow-existing --seed --python "$$(command -v $(PYTHON))",$(PYTHON) -m venv)
install = $(if $(UV),$(UV) pip install --python $(1)/bin/python,$(1)/bin/pip install) --quiet
PYTEST := $(BIN)/pytest -q -n auto --maxprocesses 4
# The accelerators' plug-ins need no network, and are given none.
OFFLINE ?= unshare --net $(if $(filter 0,$(shell id -u)),,--map-root-user)
TORCH := $(abspath $(VENV))-torch/bin
EXAMPLES := $(filter-out demo,$(basename $(notdir $(wildcard examples/*.py))))

.PHONY: setup demo test test-slow test-thorough test-short lint wheel check-wheel examples figures docs bench stubs
.PHONY: regenerate release test-meshes test-gpu-compiler accelerators device test-torch tutorials bench-torch
.PHONY: test-torch-oldest
.PRECIOUS: $(VENV)/%.installed $(VENV)-%/compiler.installed $(VENV)-torch/%.installed

demo: $(VENV)/demo.installed
	$(BIN)/python examples/demo.py

test: $(VENV)/test.installed
	$(PYTEST)

# Of the sweeps, the next two targets and test-torch take every function that has changed since the
# last release, and one in 24 of the rest, which the commit chooses. SLICE=all takes every one.
SLICE ?= $(shell printf %d 0x$$(git rev-parse --short=6 HEAD 2>/dev/null || echo 0))
SWEPT = $(if $(filter all,$(SLICE)),,--slice $(SLICE))

test-slow: $(VENV)/test.installed
	$(PYTEST) -m "(slow or thorough) and not more_seeds" $(SWEPT)

# Four simulated devices, in a process of their own.
test-meshes: $(VENV)/test.installed
	$(PYTEST) -m "" tests/meshes $(SWEPT)

test-thorough: $(VENV)/test.installed
	$(PYTEST) -m "not gpu_compiler"
	$(PYTEST) -m "" tests/meshes

# Records what the functions were at a release. For example: make release COMMIT=2f453f1
release:
	$(PYTHON) -m tests.support.changes $(or $(COMMIT),$(error give the COMMIT of the release))

test-short: $(VENV)/test.installed
	$(PYTEST) -m "short or not (slow or thorough)" \
		tests/libraries tests/numerics tests/xla tests/package/test_stored.py tests/boundary/test_modes.py \
		tests/gsw/test_drop_in.py tests/columns/test_ties.py tests/properties/test_round_trips.py

test-torch: $(VENV)-torch/test.installed
	$(TORCH)/pytest -q -n auto --maxprocesses 4 -m "" tests/pytorch $(SWEPT)

test-torch-oldest: $(VENV)-torch-oldest/test.installed
	$(<D)/bin/pytest -q -m short tests/pytorch

bench-torch: $(VENV)-torch/bench.installed
	$(TORCH)/python -m benchmarks pytorch training_in_torch

lint: $(VENV)/lint.installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

wheel: $(VENV)/lint.installed
	rm -rf dist
	$(BIN)/python -m build --wheel $(if $(UV),--installer uv)

# The wheel must work on its own: outside the checkout, without gsw, and with its atlas.
check-wheel: wheel
	outside=$$(mktemp -d) && trap 'rm -rf "$$outside"' EXIT && cd "$$outside" && \
	$(NEW_ENV) env && $(call install,env) "$(CURDIR)"/dist/*.whl && \
	env/bin/python -c 'import teos_jax.gsw as gsw; SA = gsw.SA_from_SP(35, 10, 1, 0); \
		print("From the wheel: SA =", SA); assert abs(SA - 35.165594) < 1e-6'

examples: $(EXAMPLES:%=example-%)

example-%: $(VENV)/examples.installed
	mkdir -p examples/output
	cd examples/output && MPLBACKEND=Agg $(BIN)/python ../$*.py

tutorials: tutorial-inverse tutorial-batch tutorial-emulator

run_tutorial = mkdir -p examples/output && cd examples/output && MPLBACKEND=Agg $(1)/python ../../docs/run_tutorial.py $(2)

tutorial-%: $(VENV)/examples.installed
	$(call run_tutorial,$(BIN),$*)

tutorial-emulator: $(VENV)-torch/test.installed
	$(call run_tutorial,$(TORCH),emulator)

figures: examples tutorials
	cp examples/output/*.png docs/figures/

docs: $(VENV)/docs.installed
	$(BIN)/mkdocs build --strict

bench: $(VENV)/bench.installed
	$(BIN)/python -m benchmarks $(PARTS)

accelerators: counts-gpu counts-tpu
	$(VENV)-gpu/bin/python -m benchmarks.accelerators report

counts-%: $(VENV)-%/compiler.installed
	$(OFFLINE) $(VENV)-$*/bin/python -m benchmarks.accelerators $* $(FUNCTIONS)

test-gpu-compiler: $(VENV)-gpu/compiler.installed
	$(OFFLINE) $(VENV)-gpu/bin/pytest -q --noconftest -n auto --maxprocesses 2 -m gpu_compiler tests/accelerators

# For example: make device JAX='jax[cuda13]'
device: $(VENV)/demo.installed
	$(if $(JAX),$(call install,$(VENV)) '$(JAX)')
	$(BIN)/python -m benchmarks.device $(PARTS) $(if $(FUNCTIONS),--only $(FUNCTIONS))

stubs: $(VENV)/lint.installed
	$(BIN)/python -m teos_jax._stubs

# All that is generated from the definitions. The counts are only of those that have changed.
regenerate: CHANGED = $(or $(FUNCTIONS),$(shell $(PYTHON) -m tests.support.changes))
regenerate: stubs
	$(MAKE) bench PARTS=float32
	$(if $(CHANGED),$(MAKE) accelerators FUNCTIONS='$(CHANGED)')

# One install is quicker than one for each target. No target needs it.
setup: | $(VENV)/pyvenv.cfg
	$(call install,$(VENV)) --editable '.[demo,test,lint,examples,docs]'
	touch $(patsubst %,$(VENV)/%.installed,demo test lint examples docs)

$(VENV)-%/compiler.installed: pyproject.toml
	$(NEW_ENV) $(@D)
	$(call install,$(@D)) --editable '.[$*-compiler]'
	touch $@

$(VENV)-torch/%.installed: pyproject.toml
	$(NEW_ENV) $(@D)
	$(call install,$(@D)) --editable '.[torch-$*]'
	touch $@

$(VENV)-torch-oldest/test.installed: pyproject.toml
	$(NEW_ENV) $(@D)
	$(call install,$(@D)) --editable '.[torch-oldest]'
	touch $@

$(VENV)/pyvenv.cfg:
	$(NEW_ENV) $(VENV)

$(VENV)/%.installed: pyproject.toml | $(VENV)/pyvenv.cfg
	$(call install,$(VENV)) --editable '.[$*]'
	touch $@
