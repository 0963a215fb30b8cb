# SPDX-License-Identifier: GPL-2.0
# The commands that install what they need. Each installs first and then calls
# make again, since pkg-config is asked as the rules are read.
PARALLEL = $(if $(findstring -j,$(MAKEFLAGS)),,-j$(shell nproc))
WAITING = +tests/waiting-for '$1' $(MAKE) -s $(PARALLEL)
export B

CHECKS += test-packaging

# Building User-Mode Linux takes longer than the short suite gains by it.
test: export RENET_NO_UML := 1
test-all: export RENET_EXHAUSTIVE := 1
test-all: EXTRA_JOBS := kunit:uml make:test-debian13

test test-all:
	@tests/install-packages test
	@tests/vm/accel >/dev/null
	@tests/vm/fastest >/dev/null
	@tests/vm/kernel image debug >/dev/null
	@$(call WAITING,the tests to build) guest-programs unit-programs
	@tests/run kunit:debug net $(sort $(CHECKS:%=make:%)) $(EXTRA_JOBS) \
		$(UNIT_PROGRAMS:$(B)/unit/%=unit:%)

# Under the default policy: circuits are made, filled and chosen among.
CHECK_CASES := ways:ring_fills_parallel_circuits ways:one_flow ways:ways_are_saved_and_loaded

check:
	@tests/install-packages test lint
	@tests/vm/fastest >/dev/null
	@$(call WAITING,the tests to build) guest-programs unit-programs
	@tests/run make:lint-changed $(CHECK_CASES:%=net:uml:%) \
		$(UNIT_PROGRAMS:$(B)/unit/%=unit:%)

lint-changed:
	@files=$$(tests/changed $(BASE)) && if test -n "$$files"; then \
		$(MAKE) -s lint-files FILES="$$files"; \
	else echo "SKIP lint: no file has changed"; fi

lint:
	@tests/install-packages lint
	@$(MAKE) -s lint-files

lint-files:
	@LINT_FLAGS="$(USER_CPPFLAGS) $(USER_CFLAGS)" tests/lint $(FILES)

demo:
	@tests/vm/run -- tests/net/case tests/lab/demo.sh demo

demo-shell:
	@tests/vm/run --tty -- tests/net/case tests/lab/demo.sh demo_shell

LAB_PORT ?= 8474
lab:
	@tests/lab/vm $(LAB_PORT) --tty -- renet-lab --web=$(LAB_PORT) $(LAB)

SOAK_SECONDS ?= 600
SOAK_SEED ?= 1
soak:
	@for name in soak soak_circuits; do \
		tests/vm/run --kernel "$$(tests/vm/fastest)" --output $(B)/$$name \
			--timeout $$(($(SOAK_SECONDS) + 900)) -- tests/net/case \
			tests/lab/soak.sh $$name $(SOAK_SECONDS) $(SOAK_SEED) || exit; \
	done

BENCH ?= $(basename $(notdir $(wildcard tests/bench/*.bench)))
bench:
	@tests/install-packages bench
	@$(call WAITING,the tools to build) guest-programs
	@status=0; for name in $(BENCH); do \
		echo "== $$name"; tests/bench/$$name.bench || status=1; echo; \
	done; exit $$status

.PHONY: check test test-all lint lint-changed lint-files demo demo-shell lab soak bench
