# SPDX-License-Identifier: GPL-2.0
test-released:
	@tests/released/run

CHECKS += test-released

.PHONY: test-released
