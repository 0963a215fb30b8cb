# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash disable=SC2034
# What the scripts that run outside a guest share.

ROOT=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd -P)
BUILD=$(cd "$ROOT" && realpath -m "${B:-build}")
CACHE=${RENET_CACHE:-${XDG_CACHE_HOME:-$HOME/.cache}/renet}
JOBS=${RENET_JOBS:-$(nproc)}
NOTE_SECONDS=${RENET_NOTE_SECONDS:-20}
PATH=$PATH:/usr/sbin:/sbin
export RENET_TRACES=${RENET_TRACES:-${ROOT%/*}/shared/traces}

# The flags and variables of a make above us are not meant for Kbuild.
unset MAKEFLAGS MFLAGS MAKELEVEL

note() {
	echo "${0##*/}: $*" >&2
}

die() {
	note "$@"
	exit 125
}

# every SECONDS REPORTER ARGUMENT COMMAND...: calls REPORTER ARGUMENT that often,
# for as long as COMMAND runs.
every() {
	local stop status

	exec {stop}> >(
		SECONDS=0
		until read -rt "$1" || (($? <= 128)); do "$2" "$3"; done >&2
	)
	"${@:4}"
	status=$?
	echo >&$stop
	exec {stop}>&-
	return $status
}

note_waiting() {
	note "waiting for $1, $SECONDS s"
}

# waiting_for WHAT COMMAND...: for a command that may be silent for long.
waiting_for() {
	every "$NOTE_SECONDS" note_waiting "$@"
}

# locked FILE COMMAND...
locked() {
	mkdir -p "${1%/*}"
	(
		flock 9
		"${@:2}"
	) 9>"$1"
}

# once DIRECTORY FUNCTION ARG...: has FUNCTION fill a directory, all or nothing.
once() {
	[[ -d $1 ]] || waiting_for "${1##*/}" locked "$1.lock" fill "$@" >&2
}

fill() {
	[[ ! -d $1 ]] || return 0
	rm -rf "$1.part"
	mkdir -p "$1.part"
	cd "$1.part" || exit
	"${@:2}"
	mv "$1.part" "$1"
}

unpack() {
	local deb

	note "fetching $*"
	apt-get -qq -o Acquire::Retries=3 -o APT::Sandbox::User="$(id -un)" \
		download "$@" || die "cannot download $*; try apt-get update"
	for deb in *.deb; do
		dpkg-deb -x "$deb" .
		rm "$deb"
	done
}
