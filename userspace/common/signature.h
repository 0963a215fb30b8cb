/* SPDX-License-Identifier: GPL-2.0 */
#ifndef RENET_COMMON_SIGNATURE_H
#define RENET_COMMON_SIGNATURE_H

#define SIGNATURE_ENROL_KEY \
	"enrol DKMS's key with \"mokutil --import /var/lib/dkms/mok.pub\", reboot and confirm it"

/* What makes this kernel refuse modules that it cannot verify, or NULL. */
const char *signature_enforcer(void);

#endif
