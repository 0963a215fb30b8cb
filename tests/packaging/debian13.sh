# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
# The tools, with the compiler and the libraries of Debian 13.
# shellcheck source=tests/packaging/lib.sh
. "$ROOT/tests/packaging/lib.sh"

build_and_run() {
	local libraries program

	"$ROOT/tests/vm/debian13" make -s -j"$JOBS" -C "$ROOT" B="$BUILD/debian13" \
		CFLAGS='-O2 -Werror' userspace
	libraries=$("$ROOT/tests/vm/debian13" --root)/usr/lib/x86_64-linux-gnu
	mkdir -p "$BUILD/debian13/wrapped"
	for program in renetd renetctl renet-switch-panel; do
		printf '#!/bin/bash\nexec %q --library-path %q %q "$@"\n' \
			"$libraries/ld-linux-x86-64.so.2" "$libraries" \
			"$BUILD/debian13/$program" >"$BUILD/debian13/wrapped/$program"
		chmod +x "$BUILD/debian13/wrapped/$program"
	done
	"$BUILD/debian13/wrapped/renetctl" gen star | gzip |
		"$BUILD/debian13/wrapped/renetctl" sim - --json | jq -e '.cost > 1'
	# shellcheck disable=SC2016
	"$ROOT/tests/vm/run" --kernel newest -- bash -c 'PATH=$0:$PATH "$@"' \
		"$BUILD/debian13/wrapped" "$ROOT/tests/net/case" \
		"$ROOT/tests/net/kernels.test.sh" relays_and_fragments
}
