# SPDX-License-Identifier: GPL-2.0
LAB_SOURCES := $(wildcard userspace/lab/renet_lab/*.py)
LAB_FILES := $(B)/renet-lab $(LAB_SOURCES:userspace/lab/%=$(B)/%)

userspace: $(LAB_FILES)

$(LAB_FILES): $(B)/%: userspace/lab/%
	@mkdir -p $(@D)
	cp $< $@
