// SPDX-License-Identifier: GPL-2.0
#include "common/signature.h"

#include <string.h>

#include "common/sysfile.h"

#define SECURE_BOOT "SecureBoot-8be4df61-93ca-11d2-aa0d-00e098032b8c"

const char *signature_enforcer(void)
{
	struct sysfile_line lockdown =
		sysfile_read("/sys/kernel/security/lockdown");

	/* Four bytes of attributes come before the value. */
	if (sysfile_read("/sys/firmware/efi/efivars/" SECURE_BOOT).s[4] == 1)
		return "Secure Boot";
	if (*lockdown.s && !strstr(lockdown.s, "[none]"))
		return "kernel lockdown, as under Secure Boot,";
	if (*sysfile_read("/sys/module/module/parameters/sig_enforce").s == 'Y')
		return "module.sig_enforce, as under Secure Boot,";
	return NULL;
}
