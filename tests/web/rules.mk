# SPDX-License-Identifier: GPL-2.0
web-check: userspace
	@tests/install-packages web
	@B=$(B) tests/web/test_page.py

CHECKS += web-check

.PHONY: web-check
