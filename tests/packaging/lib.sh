# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash disable=SC2034
# What the packaging tests share.
set -eu -o pipefail
shopt -s inherit_errexit
# shellcheck source=tests/vm/lib.sh
. "$(dirname "${BASH_SOURCE[0]}")/../vm/lib.sh"

VERSION=$(cut -s -d '"' -f 2 "$ROOT/kmod/version.h")

# clone DIRECTORY: from a local URL, with what is not committed yet on top.
clone() {
	git clone -q --depth 1 "file://$ROOT" "$1"
	git -C "$ROOT" diff --binary HEAD | git -C "$1" apply --allow-empty
}

# Leaves the packages in $BUILD, unless they are newer than every source.
build_packages() {
	local deb=$BUILD/renet-dkms_${VERSION}_all.deb

	[[ -e $deb && ! $(cd "$ROOT" && find Makefile Kbuild dkms.conf \
		kmod userspace Documentation debian -newer "$deb") ]] ||
		make -C "$ROOT" deb DEB_BUILD_OPTIONS="parallel=$JOBS"
}
