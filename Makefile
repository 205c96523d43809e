PYTHON ?= python3
BIN := .venv/bin

.PHONY: repository test test-long test-cluster test-tools test-lowest test-wheels test-arm
.PHONY: coverage mutants lint docs benchmark results pins .venv/.base .venv/.test .venv/.dev

repository: .venv/.base
	$(BIN)/rankmod build --out runs/repository

test: .venv/.test
	$(BIN)/pytest -n 2 --dist loadfile -m 'not long'

test-long: .venv/.test
	$(BIN)/pytest -n 2 --dist loadfile -m long

# As root, with Debian's slurmctld, slurmd, slurm-client, munge, iproute2, gridengine-master,
# gridengine-exec, gridengine-client and debootstrap. Nothing is skipped.
test-cluster: .venv/.test .venv/trixie/.ready
	unshare --net --mount $(BIN)/pytest tests/cluster

# Debian 13 has HTCondor and a newer SLURM. They run in a chroot, where no service may start itself.
.venv/trixie/.ready: | .venv/.test
	rm -rf --one-file-system $(@D)
	unshare --mount debootstrap --variant=minbase trixie $(@D) >/dev/null
	printf '#!/bin/sh\nexit 101\n' | install /dev/stdin $(@D)/usr/sbin/policy-rc.d
	DEBIAN_FRONTEND=noninteractive chroot $(@D) apt-get install -y -qq --no-install-recommends \
		condor slurmctld slurmd slurm-client munge >/dev/null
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

# That the pins have wheels for each machine and each Python that we claim.
test-wheels: .venv/.dev
	$(BIN)/pytest tests/platforms/test_wheels.py

# On x86, with Debian's qemu-user-static and with micromamba: the same answers on aarch64.
test-arm: .venv/.dev .venv/arm/.ready
	$(BIN)/pytest -n 2 tests/platforms/test_arm.py

.venv/arm/.ready: pyproject.toml constraints.txt | .venv/.dev
	rm -rf $(@D)
	micromamba create --quiet --yes --prefix "$$PWD/$(@D)" --platform linux-aarch64 \
		--override-channels --channel conda-forge python=3.11 sysroot_linux-aarch64=2.28 >/dev/null
	$(BIN)/uv pip install --quiet --python $(BIN)/python --python-version 3.11 --target $(@D)/site \
		--python-platform aarch64-manylinux_2_28 --only-binary :all: --constraint constraints.txt \
		--requirement pyproject.toml pytest
	touch $@

# Compiled kernels cannot be traced, and are left out.
coverage: .venv/.dev
	$(BIN)/pytest -n 2 --dist loadfile --cov --cov-report=term-missing:skip-covered

lint: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

docs: .venv/.dev
	$(BIN)/python docs/reference.py
	$(BIN)/mkdocs build

# make mutants FILES="rmcore/tight/walk.py jobs/clock.py" [SAMPLE=100] [SEED=0]
mutants: .venv/.test
	$(BIN)/python scripts/mutants.py --sample $(or $(SAMPLE),100) --seed $(or $(SEED),0) $(FILES)

benchmark: .venv/.dev
	$(BIN)/python benchmarks/run.py $(if $(RECORD),--record) $(ONLY)

results: .venv/.test
	$(BIN)/python results/publish.py

pins: .venv/.dev
	$(BIN)/uv pip compile --quiet --universal --python-version 3.11 --all-extras \
		--no-header --no-annotate pyproject.toml -o constraints.txt

# The script decides whether anything is to be done.
.venv/.base .venv/.test .venv/.dev:
	@$(PYTHON) scripts/install.py $(@:.venv/.%=%)
