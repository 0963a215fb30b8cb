# SPDX-License-Identifier: GPL-2.0
# Each NAME_fuzz.c is a libFuzzer target, with its seeds in seeds/NAME.
FUZZ_CC ?= clang
FUZZ ?= $(patsubst tests/fuzz/%_fuzz.c,%,$(wildcard tests/fuzz/*_fuzz.c))
FUZZ_SECONDS ?= 120
FUZZ_FLAGS := -O0 -gline-tables-only -fsanitize=fuzzer,address,undefined \
	      -fno-sanitize-recover=all

# Sanitized code is slow to compile, so what reads no input is linked as it is.
FUZZ_SOURCES := $(wildcard $(patsubst %,userspace/%.c, \
	$(addprefix common/,addr keyring rate text util) core/* core/*/* \
	renetctl/saved/* job/* trace/* trace/formats/* trace/chakra/* settings/* coordinator/* \
	coordinator/*/* control/* advisor/answer drivers/optical/fibres drivers/polatis/scpi \
	drivers/calient/ports drivers/calient/tl1))

$(B)/fuzz/obj/%.o: %.c
	@mkdir -p $(@D)
	$(FUZZ_CC) $(USER_CPPFLAGS) -std=gnu11 $(FUZZ_FLAGS) -MMD -MP -c -o $@ $<

$(B)/fuzz/librenet.a: $(FUZZ_SOURCES:%.c=$(B)/fuzz/obj/%.o)
	rm -f $@
	$(AR) qcs $@ $^

$(FUZZ:%=$(B)/fuzz/%): $(B)/fuzz/%: $(B)/fuzz/obj/tests/fuzz/%_fuzz.o \
		$(B)/fuzz/librenet.a $(B)/librenet.a
	$(FUZZ_CC) $(FUZZ_FLAGS) -o $@ $^ $(USER_LIBS)

fuzz-programs: $(FUZZ:%=$(B)/fuzz/%)

fuzz-check: fuzz-programs
	@tests/fuzz/run $(B)/fuzz "-seed=1 -runs=1500" $(FUZZ)

fuzz: fuzz-programs
	@tests/fuzz/run $(B)/fuzz -max_total_time=$(FUZZ_SECONDS) $(FUZZ)

fuzz-formats: $(B)/fuzz/trace $(B)/renetctl
	@tests/fuzz/formats $(B) $(FUZZ_SECONDS)

CHECKS += fuzz-check

-include $(wildcard $(B)/fuzz/obj/*/*/*.d $(B)/fuzz/obj/*/*/*/*.d)

.PHONY: fuzz-programs fuzz-check fuzz fuzz-formats
