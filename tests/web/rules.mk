# SPDX-License-Identifier: GPL-2.0
$(B)/web/crowd: $(B)/obj/tests/web/crowd.o $(B)/libunit.a $(B)/librenet.a
	@mkdir -p $(@D)
	$(LINK) -o $@ $^ $(USER_LIBS)

web-check: userspace $(B)/web/crowd
	@tests/install-packages web
	@B=$(B) tests/web/test_page.py

CHECKS += web-check

.PHONY: web-check
