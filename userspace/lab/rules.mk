# SPDX-License-Identifier: GPL-2.0
userspace: $(B)/renet-lab $(B)/renet_lab.py

$(B)/renet-lab $(B)/renet_lab.py: $(B)/%: userspace/lab/%
	@mkdir -p $(@D)
	cp $< $@
