# SPDX-License-Identifier: GPL-2.0
test-packaging:
	tests/packaging/run quick

test-packages:
	tests/packaging/run slow

.PHONY: test-packaging test-packages

test-debian13:
	@tests/packaging/run debian13:build_and_run

.PHONY: test-debian13
