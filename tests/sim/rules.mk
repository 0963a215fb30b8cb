# SPDX-License-Identifier: GPL-2.0
sim-check: $(B)/renetctl
	@B=$(B) tests/sim/command.sh
	@B=$(B) tests/sim/formats.sh
	@B=$(B) PYTHONDONTWRITEBYTECODE=1 tests/sim/test_units.py
	@B=$(B) PYTHONDONTWRITEBYTECODE=1 tests/sim/test_jobs.py
	@B=$(B) PYTHONDONTWRITEBYTECODE=1 tests/sim/test_chakra.py

claims-check: $(B)/renetctl
	@B=$(B) tests/sim/claims --small grids stars changing_grids

claims: $(B)/renetctl
	@B=$(B) tests/sim/claims

CHECKS += sim-check claims-check

.PHONY: sim-check claims-check claims
