# SPDX-License-Identifier: GPL-2.0
$(B)/bench/load: $(B)/obj/tests/bench/load.o $(B)/libunit.a $(B)/librenet.a
	@mkdir -p $(@D)
	$(LINK) -o $@ $^ $(USER_LIBS)

$(B)/bench/lookup: $(B)/obj/tests/bench/lookup.o
	@mkdir -p $(@D)
	$(LINK) -o $@ $^

$(B)/bench/planning: $(B)/obj/tests/bench/planning.o $(B)/librenet.a
	@mkdir -p $(@D)
	$(LINK) -o $@ $^ $(USER_LIBS)
