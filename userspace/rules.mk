# SPDX-License-Identifier: GPL-2.0
PKG_CONFIG ?= pkg-config
PACKAGES := libnl-genl-3.0 libnl-route-3.0 libevent openssl \
	    jansson inih libarchive libpcap libsystemd

# For userspace/sim/library.h.
soname = $(or $(shell readelf -d $$($(PKG_CONFIG) --variable=libdir $1)/$1.so | \
		 sed -n 's/.*SONAME.*\[\(.*\)]/\1/p'),$1.so)

CFLAGS ?= -O2 -g
USER_CPPFLAGS = -D_GNU_SOURCE -Iuserspace -Ikmod -Ikmod/uapi \
		-DLIBARCHIVE_SONAME=\"$(call soname,libarchive)\" \
		-DLIBPCAP_SONAME=\"$(call soname,libpcap)\" \
		$(patsubst -I%,-isystem %,$(shell $(PKG_CONFIG) --cflags $(PACKAGES)))
USER_CFLAGS = -std=gnu11 -Wall -Wextra -Wno-unused-parameter -Wshadow \
	      -Wmissing-prototypes -Wstrict-prototypes -Wformat=2
USER_LIBS = -Wl,--as-needed $(shell $(PKG_CONFIG) --libs $(PACKAGES)) -lm

COMPILE = $(CC) $(USER_CPPFLAGS) $(CPPFLAGS) $(USER_CFLAGS) $(CFLAGS) -MMD -MP
LINK = $(CC) $(CFLAGS) $(LDFLAGS)

MAINS := userspace/renetctl/main.c userspace/renetd/main.c
LIB_SOURCES := $(filter-out $(MAINS),$(filter-out userspace/drivers/%,\
	$(wildcard userspace/*/*.c userspace/*/*/*.c userspace/*/*/*/*.c)))

userspace: $(patsubst userspace/%/main.c,$(B)/%,$(wildcard $(MAINS)))

$(B)/obj/%.o: %.c
	@mkdir -p $(@D)
	$(COMPILE) -c -o $@ $<

# Everything but the two main() functions, for the programs and the tests.
$(B)/librenet.a: $(LIB_SOURCES:%.c=$(B)/obj/%.o)
	rm -f $@
	$(AR) qcs $@ $^

$(B)/renetctl $(B)/renetd: $(B)/%: $(B)/obj/userspace/%/main.o $(B)/librenet.a
	$(LINK) -o $@ $^ $(USER_LIBS)

-include $(wildcard $(B)/obj/*/*/*.d $(B)/obj/*/*/*/*.d $(B)/obj/*/*/*/*/*.d)

.PHONY: userspace
