# SPDX-License-Identifier: GPL-2.0
B ?= build
KDIR ?= /lib/modules/$(shell uname -r)/build
VERSION := $(shell sed -n 's/.*RENET_VERSION "\(.*\)"/\1/p' kmod/version.h)

all: userspace

include userspace/rules.mk
include $(wildcard userspace/*/rules.mk userspace/install.mk)
include $(wildcard Documentation/rules.mk)
include $(wildcard tests/*/rules.mk) tests/rules.mk

module:
	@test -e "$(KDIR)/Makefile" || { echo "$(KDIR) has no kernel headers;" \
		"install them, or say KDIR=DIRECTORY" >&2; exit 1; }
	$(MAKE) -C "$(KDIR)" M="$(CURDIR)" modules

# What tests/vm/run puts on a guest's PATH; rules.mk files add to the list.
guest-programs: userspace $(GUEST_PROGRAMS)
	@:

clean:
	rm -rf $(B) Module.symvers modules.order .*.cmd .module-common.o
	find kmod tests \( -name '*.o' -o -name '*.ko' -o -name '*.mod' -o \
		-name '*.mod.c' -o -name '.*.cmd' -o -name '.*.d' -o \
		-name modules.order -o -name '*.probe' -o -name have.h \) -delete

.PHONY: all module guest-programs clean
.SECONDARY:
