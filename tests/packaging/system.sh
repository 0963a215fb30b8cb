# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
# Installs ReNet into a clean Debian system, and boots that with systemd.
# shellcheck source=tests/packaging/lib.sh
. "$ROOT/tests/packaging/lib.sh"

SYSTEM=$TMP/root

lintian_is_content() {
	build_packages
	lintian --fail-on error "$BUILD"/renet-{dkms,tools}_"$VERSION"_*.deb
}

# in_system COMMANDS: in a chroot, where compiling is not emulated.
in_system() {
	# shellcheck disable=SC2016
	unshare --mount --pid --fork --kill-child --mount-proc="$SYSTEM/proc" \
		chroot "$SYSTEM" env -i DEBIAN_FRONTEND=noninteractive \
		PATH=/usr/local/sbin:/usr/local/bin:/usr/sbin:/usr/bin \
		http_proxy="${http_proxy-}" bash -euxc "$1"
}

new_system() {
	cp -a "$("$ROOT/tests/packaging/debian-root")" "$SYSTEM"
	cp -L --remove-destination /etc/resolv.conf /etc/hosts "$SYSTEM/etc"
	in_system 'apt-get -q update'
}

boot_system() {
	local accel=(-accel tcg -cpu qemu64) chosen
	local append="root=/dev/vda rw console=ttyS0 quiet panic=-1 no_timer_check"

	append+=" mitigations=off systemd.unit=trial.service"
	# udev would take most of the time, and ReNet does not use it.
	append+=$(printf ' systemd.mask=systemd-udev%s' -trigger.service d.service \
		d-{control,kernel}.socket)
	chosen=$("$ROOT/tests/vm/accel")
	[[ $chosen == tcg ]] || accel=(-accel kvm -cpu host)
	install "$ROOT/tests/packaging/trial" "$SYSTEM/root"
	cp "$ROOT/tests/packaging/trial.service" "$SYSTEM/etc/systemd/system"
	mke2fs -q -t ext4 -d "$SYSTEM" "$TMP/disk" 4G
	rm "$SYSTEM"/{root/trial,etc/systemd/system/trial.service}
	timeout --foreground 1800 qemu-system-x86_64 -nodefaults -display none \
		-no-reboot -nic none "${accel[@]}" -m 1024 -serial stdio \
		-kernel "$SYSTEM"/boot/vmlinuz-* -initrd "$SYSTEM"/boot/initrd.img-* \
		-append "$append" -drive "file=$TMP/disk,format=raw,if=virtio,cache=unsafe" |
		tee "$TMP/console"
	grep -aq '^the trial has passed' "$TMP/console" || fail "the trial failed"
	! grep -aE 'WARNING:|BUG:|Oops' "$TMP/console" || fail "the kernel complained"
}

# dpkg and systemd keep their own records, and the administrator /etc/renet.
nothing_is_left() {
	assert_eq "$(cd "$SYSTEM" && find usr var/lib/dkms etc -name '*renet*' \
		! -path etc/renet)" '' "what is left"
}

from_packages() {
	build_packages
	new_system
	cp "$BUILD"/renet-{dkms,tools}_"$VERSION"_*.deb "$SYSTEM/tmp"
	in_system 'apt-get -qy --no-install-recommends install /tmp/renet-*.deb mininet'
	rm "$SYSTEM"/tmp/renet-*.deb
	boot_system
	in_system 'apt-get -qy purge renet-tools renet-dkms'
	nothing_is_left
}

from_a_clone() {
	new_system
	clone "$SYSTEM/root/renet"
	in_system "cd /root/renet
		tests/install-packages build
		apt-get -qy --no-install-recommends install dkms openssl python3-docutils \
			libmptcpwrap0 mininet
		make -s -j$JOBS install
		mkdir -p /etc/renet"
	mv "$SYSTEM/root/renet" "$TMP"
	boot_system
	mv "$TMP/renet" "$SYSTEM/root"
	in_system 'make -s -C /root/renet uninstall'
	nothing_is_left
}
