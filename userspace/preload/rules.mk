# SPDX-License-Identifier: GPL-2.0
# It is loaded into other people's programs, so it links nothing of ours.
userspace: $(B)/librenet-run.so

$(B)/librenet-run.so: $(wildcard userspace/preload/*.[ch])
	@mkdir -p $(@D)
	$(CC) -D_GNU_SOURCE -Iuserspace $(CPPFLAGS) $(USER_CFLAGS) $(CFLAGS) \
		-fno-sanitize=all -fPIC -fvisibility=hidden -shared $(LDFLAGS) \
		-o $@ $(filter %.c,$^) -ldl
