# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
# "make install" into a directory, and what must agree with what it installs.
# shellcheck source=tests/packaging/lib.sh
. "$ROOT/tests/packaging/lib.sh"

STAGE="$TMP/a stage"
TOP=$STAGE/opt/renet

stage() {
	locked "$BUILD/lock" make -s -j"$JOBS" -C "$ROOT" DESTDIR="$STAGE" \
		PREFIX=/opt/renet "$@"
}

staged() {
	local file

	(umask 077 && stage install)
	for file in bin/renetctl sbin/{renetd,renet-lab,renet-switch-{panel,ovs,polatis,calient}}; do
		"$TOP/$file" --help >/dev/null
	done
	for file in share/man/{man8/renet{d,ctl}.8,man5/renetd.conf.5}; do
		assert_eq "$(man --warnings -l "$TOP/$file" 2>&1 >/dev/null)" ''
	done
	bash -n "$TOP/share/bash-completion/completions/renetctl"
	gcc -Wall -Werror -fsyntax-only -xc "$TOP/include/linux/renet.h"
	grep -x 'ExecStart=/opt/renet/sbin/renetd --config /etc/renet/%i.conf' \
		"$TOP/lib/systemd/system/renetd@.service"
	# It would kill a policy in Node or Java; the trial shows that in a booted system.
	! grep '^MemoryDenyWriteExecute' "$TOP"/lib/systemd/system/* || fail "the unit forbids JIT"
	assert_eq "$(find "$STAGE" ! -type d ! -path "$TOP/*")" '' "outside PREFIX"
	assert_eq "$(find "$TOP" ! -perm -o=r)" '' "what users cannot read"

	# As the lab's first run does, this leaves compiled files beside its module.
	python3 -m compileall -q "$TOP/share/renet"
	# LD_PRELOAD cannot name a path with a space.
	cp -r "$TOP" "$TMP/moved"
	"$TMP/moved/bin/renetctl" run -- cat /proc/self/maps | grep -F moved/lib/renet/librenet-run.so
	touch "$TOP/bin/other"
	stage uninstall
	assert_eq "$(find "$STAGE" ! -type d)" "$TOP/bin/other" "what is left"
	assert_eq "$(find "$TOP" -mindepth 1 -name '*renet*')" '' "the folders that are left"
}

# An unpacked release is likely to sit just where the module's source goes.
source_tree_is_kept() {
	local tree=$TOP/src/renet-$VERSION

	mkdir -p "$tree"
	touch "$tree/Makefile"
	assert_fails 'whole source tree' stage install-module-source
	stage uninstall
	test -e "$tree/Makefile"
}

one_version() {
	stage install
	assert_eq "$(git -C "$ROOT" grep -lE "(^|[^0-9.])${VERSION//./\\.}([^0-9.]|$)")" \
		kmod/version.h "the files that hold the version"
	assert_eq "$("$TOP/sbin/renetd" --version)" "renetd $VERSION"
	assert_eq "$("$TOP/bin/renetctl" --version)" "renetctl $VERSION"
	grep -F "ReNet $VERSION" "$TOP/share/man/man8/renetd.8"
	grep -Fx "PACKAGE_VERSION=\"$VERSION\"" "$TOP/src/renet-$VERSION/dkms.conf"
}

documented_settings() {
	local flags pages=("$ROOT"/Documentation/man/renetd{,.conf}.rst)

	stage install-tools
	flags=$("$TOP/sbin/renetd" --help | sed -nE 's/^  --([a-z-]+).*/\1/p' | sort)
	# shellcheck disable=SC2016
	assert_eq "$(sed -nE 's/^``([a-z-]+) = .*``$/\1/p
		s/^(``-h``, )?``--([a-z]+)( FILE)?``$/\2/p' "${pages[@]}" | sort)" \
		"$flags" "the settings in the man pages"

	(umask 077 && "$TOP/bin/renetctl" genkey >"$TMP/key")
	sed -E 's/^#([a-z])/\1/' "$TOP/share/doc/renet/examples/renetd.conf" >"$TMP/conf"
	"$TOP/sbin/renetd" --check --config "$TMP/conf" --key-file "$TMP/key"
}
