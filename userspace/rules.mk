# SPDX-License-Identifier: GPL-2.0
PKG_CONFIG ?= pkg-config
PROTOC_C ?= protoc-c
PACKAGES := libnl-genl-3.0 libnl-route-3.0 libevent openssl \
	    jansson inih libarchive libpcap libprotobuf-c libsystemd

# For userspace/common/library.h.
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

# A program links only these folders, each before those that it uses.
renetd_FOLDERS := renetd agent coordinator advisor control settings core netlink common
renetctl_FOLDERS := renetctl sim advisor trace job agent settings core netlink common
PROGRAMS := renetd renetctl
FOLDERS := $(sort $(renetd_FOLDERS) $(renetctl_FOLDERS))

# All of a folder but its main().
objects = $(patsubst %.c,$(B)/obj/%.o,$(filter-out %/main.c,$(sort \
	$(wildcard $(addprefix userspace/$1/,*.c */*.c */*/*.c)))))

userspace: $(PROGRAMS:%=$(B)/%)

$(B)/obj/%.o: %.c
	@mkdir -p $(@D)
	$(COMPILE) -c -o $@ $<

$(B)/obj/userspace/renetctl/web/files.o: $(wildcard userspace/renetctl/web/page/*)

# The decoder of Chakra's messages is generated, and is part of trace.
DECODER := $(B)/generated/et.pb-c

$(B)/generated/%.pb-c.c $(B)/generated/%.pb-c.h: userspace/trace/chakra/%.proto
	@mkdir -p $(@D)
	$(PROTOC_C) --proto_path=$(<D) --c_out=$(@D) $<

$(DECODER).o: $(DECODER).c
	$(COMPILE) -c -o $@ $<

DECODER_USERS := $(B)/obj/userspace/trace/chakra/nodes.o \
		 $(B)/fuzz/obj/userspace/trace/chakra/nodes.o lint lint-files
$(DECODER_USERS): $(DECODER).h
$(DECODER_USERS): private USER_CPPFLAGS += -isystem $(B)/generated
$(B)/lib/trace.a $(B)/librenet.a: $(DECODER).o

define ARCHIVE
@mkdir -p $(@D)
rm -f $@
$(AR) qcs $@ $^
endef

.SECONDEXPANSION:
$(B)/lib/%.a: $$(call objects,$$*)
	$(ARCHIVE)

$(PROGRAMS:%=$(B)/%): $(B)/%: $(B)/obj/userspace/%/main.o \
		$$(addprefix $(B)/lib/,$$(addsuffix .a,$$($$*_FOLDERS)))
	$(LINK) -o $@ $^ $(USER_LIBS)

# Tests may use anything.
$(B)/librenet.a: $(foreach folder,$(FOLDERS),$(call objects,$(folder)))
	$(ARCHIVE)

-include $(wildcard $(B)/obj/*/*/*.d $(B)/obj/*/*/*/*.d $(B)/obj/*/*/*/*/*.d)

.PHONY: userspace
