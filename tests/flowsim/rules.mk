# SPDX-License-Identifier: GPL-2.0
$(B)/flowsim/paths: $(B)/obj/tests/flowsim/paths.o $(B)/librenet.a
	@mkdir -p $(@D)
	$(LINK) -o $@ $^ $(USER_LIBS)

flowsim-check: $(B)/renetctl $(B)/flowsim/paths
	@B=$(B) PYTHONDONTWRITEBYTECODE=1 tests/flowsim/test_simgrid.py
	@B=$(B) tests/flowsim/test_command.py
	@B=$(B) PYTHONDONTWRITEBYTECODE=1 tests/flowsim/test_policy.py
	@B=$(B) PYTHONDONTWRITEBYTECODE=1 tests/flowsim/test_policy_end.py
	@B=$(B) PYTHONDONTWRITEBYTECODE=1 tests/flowsim/test_job.py
	@B=$(B) PYTHONDONTWRITEBYTECODE=1 tests/flowsim/test_multipath.py
	@B=$(B) PYTHONDONTWRITEBYTECODE=1 tests/flowsim/test_report.py
	@B=$(B) PYTHONDONTWRITEBYTECODE=1 tests/flowsim/test_static.py

CHECKS += flowsim-check

.PHONY: flowsim-check
