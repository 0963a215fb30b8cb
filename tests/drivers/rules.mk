# SPDX-License-Identifier: GPL-2.0
drivers-check: userspace
	@B=$(B) PYTHONDONTWRITEBYTECODE=1 tests/drivers/test_optical.py

CHECKS += drivers-check

.PHONY: drivers-check
