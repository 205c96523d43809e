PYTHON ?= python3
BIN := .venv/bin

.PHONY: repository test test-long test-cluster test-tools test-lowest coverage lint docs benchmark results pins

repository: .venv/.base
	$(BIN)/rankmod build --out runs/repository

test: .venv/.test
	$(BIN)/pytest -n 2 --dist loadfile -m 'not long'

test-long: .venv/.test
	$(BIN)/pytest -n 2 --dist loadfile -m long

# As root, with Debian's slurmctld, slurmd, slurm-client, munge, iproute2, gridengine-master,
# gridengine-exec, gridengine-client and debootstrap. Nothing is skipped.
test-cluster: .venv/.test .venv/condor/.ready
	unshare --net --mount $(BIN)/pytest tests/cluster

# Debian 12 has no HTCondor, so it runs in a chroot of Debian 13, where no service may start itself.
.venv/condor/.ready: | $(BIN)/python
	rm -rf --one-file-system $(@D)
	unshare --mount debootstrap --variant=minbase trixie $(@D) >/dev/null
	printf '#!/bin/sh\nexit 101\n' | install /dev/stdin $(@D)/usr/sbin/policy-rc.d
	DEBIAN_FRONTEND=noninteractive chroot $(@D) apt-get install -y -qq --no-install-recommends condor >/dev/null
	chmod 755 $(@D)/root  # the tests may put their Python below it
	touch $@

# With Debian's art-nextgen-simulation-tools, jellyfish and kmc. Nothing is skipped.
test-tools: .venv/.test
	$(BIN)/pytest tests/tools

# The main job, on the oldest version of each package that pyproject.toml allows.
test-lowest: .venv/.dev
	rm -rf .venv/lowest && $(PYTHON) -m venv .venv/lowest
	$(BIN)/python tests/lowest.py > .venv/lowest/pins.txt
	.venv/lowest/bin/python -m pip install --quiet --constraint .venv/lowest/pins.txt '.[cluster]'
	cd .venv/lowest && bash ../../tests/smoke.sh bin/rankmod

# Compiled kernels cannot be traced, and are left out.
coverage: .venv/.dev
	$(BIN)/pytest -n 2 --dist loadfile --cov --cov-report=term-missing:skip-covered

lint: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

docs: .venv/.base
	$(BIN)/python docs/reference.py

benchmark: .venv/.dev
	$(BIN)/python benchmarks/run.py $(ONLY)

results: .venv/.test
	$(BIN)/python results/publish.py

pins: .venv/.dev
	$(BIN)/uv pip compile --quiet --universal --python-version 3.11 --all-extras \
		--no-header --no-annotate pyproject.toml -o constraints.txt

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "rankmod needs Python 3.11 or later: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv

# One stamp for each extra that has been installed.
.venv/.%: pyproject.toml constraints.txt | $(BIN)/python
	$(BIN)/python -m pip install --quiet --constraint constraints.txt --editable '.$(filter-out [base],[$*])'
	$(BIN)/python -m compileall -q rankmod rmcore jobs cli  # as an install that is not editable does
	touch $@
