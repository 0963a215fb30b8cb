# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
# The choice of QEMU's accelerator, and the notes on what is being waited for.

# accel_with QEMU-SCRIPT: the choice and its notes. A file stands in for the device.
accel_with() {
	mkdir -p "$TMP/bin"
	printf '#!/bin/sh\n%s\n' "$1" >"$TMP/bin/qemu-system-x86_64"
	chmod +x "$TMP/bin/qemu-system-x86_64"
	touch "$TMP/kvm"
	PATH=$TMP/bin:$PATH RENET_KVM=${KVM-$TMP/kvm} RENET_KVM_FAILED=$TMP/failed \
		RENET_ACCEL=${ACCEL-} "$ROOT/tests/vm/accel" 2>&1
}

kvm_must_boot_a_guest() {
	local boots='echo "Kernel panic - not syncing: VFS: Unable to mount root fs"'

	assert_match "$(accel_with "$boots")" '.kvm$'
	assert_match "$(KVM=$TMP/none accel_with "$boots")" 'not available; emulating.*tcg$'
	assert_match "$(accel_with 'exec sleep 100')" 'trying KVM.*no guest boots.*tcg$'
	assert_match "$(accel_with "$boots")" '^[^,]*no guest boots.*tcg$'
	assert_eq "$(ACCEL=kvm accel_with false)" kvm
	assert_eq "$(ACCEL=tcg accel_with "$boots")" tcg
	ACCEL=xen assert_fails "must be tcg or kvm" accel_with false
}

silence_is_explained() {
	local status=0 notes

	notes=$(RENET_NOTE_SECONDS=1 "$ROOT/tests/waiting-for" "a nap" \
		sh -c 'sleep 3; exit 7' 2>&1) || status=$?
	assert_match "$notes" 'waiting for a nap, [0-9]+ s'
	assert_eq $status 7
}

guests host
testcase kvm_must_boot_a_guest
testcase silence_is_explained
