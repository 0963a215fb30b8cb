// SPDX-License-Identifier: GPL-2.0
#include <stdlib.h>
#include <string.h>
#include <sys/utsname.h>

#include "common/geneve.h"
#include "common/signature.h"
#include "renetctl/doctor/doctor.h"
#include "version.h"

/* NULL if the module is not installed for this kernel. */
static char *module_field(const char *field)
{
	char *value = doctor_run(
		(const char *[]){ "modinfo", "-F", field, "renet", NULL });

	if (value)
		value[strcspn(value, "\n")] = '\0';
	return value;
}

static void check_version(struct doctor *d)
{
	struct sysfile_line version = sysfile_read("/sys/module/renet/version");

	if (!*version.s || !strcmp(version.s, RENET_VERSION)) {
		doctor_say(d, VERDICT_OK, "loaded");
		return;
	}
	doctor_say(d, VERDICT_WARNING,
		   "version %s is loaded, but renetctl is version %s",
		   version.s, RENET_VERSION);
	doctor_fix(d,
		   "stop renetd, run \"modprobe -r renet\" and start it again");
}

void doctor_check_module(struct doctor *d)
{
	struct utsname system;
	char *path;

	if (d->loaded) {
		check_version(d);
		return;
	}
	uname(&system);
	path = module_field("filename");
	if (path) {
		doctor_say(d, VERDICT_FAILURE, "%s is installed but not loaded",
			   path);
		doctor_fix(
			d,
			"run \"modprobe renet\"; if that fails, \"dmesg\" says why");
	} else {
		doctor_say(d, VERDICT_FAILURE,
			   "not loaded, and not installed for kernel %s",
			   system.release);
		doctor_fix(
			d,
			"install renet-dkms and linux-headers-%s, then run \"dkms autoinstall\"",
			system.release);
	}
	free(path);
}

static void check_signer(struct doctor *d, const char *why)
{
	char *signer = module_field("signer");

	if (!signer) {
		doctor_say(d, VERDICT_WARNING, "%s will demand a signed module",
			   why);
		doctor_fix(
			d,
			"once DKMS has built and signed it, " SIGNATURE_ENROL_KEY);
	} else if (!*signer) {
		doctor_say(d, VERDICT_FAILURE,
			   "%s demands a signed module, and this one is not",
			   why);
		doctor_fix(
			d,
			"have DKMS build it, which signs it; then " SIGNATURE_ENROL_KEY);
	} else {
		doctor_say(
			d, VERDICT_FAILURE,
			"%s demands a trusted signature, and the key \"%s\" may not be enrolled",
			why, signer);
		doctor_fix(d, SIGNATURE_ENROL_KEY);
	}
	free(signer);
}

void doctor_check_signature(struct doctor *d)
{
	const char *why = signature_enforcer();

	if (!why)
		doctor_say(d, VERDICT_OK, "this kernel demands none");
	else if (d->loaded)
		doctor_say(d, VERDICT_OK, "the kernel has accepted the module");
	else
		check_signer(d, why);
}

void doctor_check_geneve(struct doctor *d)
{
	const char *setting = d->tunnel_port ? geneve_panic_setting() : NULL;

	if (!setting)
		return;
	doctor_say(
		d, VERDICT_FAILURE,
		"this kernel %s at its first Geneve option, and %s makes that a panic",
		d->loaded ? "warns" : "may warn", setting);
	doctor_fix(d, GENEVE_PANIC_FIX);
}
