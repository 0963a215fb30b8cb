# SPDX-License-Identifier: GPL-2.0
DRIVERS := $(addprefix renet-switch-,panel polatis calient)

userspace: $(DRIVERS:%=$(B)/%) $(B)/renet-switch-ovs

$(DRIVERS:%=$(B)/%): $(B)/renet-switch-%: $(B)/obj/userspace/drivers/%/main.o \
		$(B)/lib/drivers.a $(B)/lib/common.a
	$(LINK) -o $@ $^ $(USER_LIBS)

$(B)/renet-switch-ovs: userspace/drivers/ovs.sh
	install -D -m 755 $< $@
