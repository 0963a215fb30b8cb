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

# The Debian archives that this machine uses, as sources.list lines.
debian_sources() {
	# shellcheck disable=SC2016
	apt-get indextargets --format 'deb $(REPO_URI) $(RELEASE) main' \
		'Origin: Debian' 'Created-By: Packages' 'Component: main' | sort -u
}

# suite_sources SUITE...: other releases of Debian, from this machine's archive.
suite_sources() {
	local archive

	archive=$(debian_sources | awk '$3 !~ /security/ { print $2; exit }')
	[[ $archive ]] || die "apt knows no Debian archive; run apt-get update"
	printf "deb ${archive//%/%%} %s main\n" "$@"
}

fetch_lists() {
	mkdir -p lists/partial
	suite_sources "$@" >sources.list
	printf '%s "%s";\n' Dir::Etc::SourceList "$PWD/sources.list" \
		Dir::Etc::SourceParts - Dir::State::Lists "$PWD/lists" \
		Dir::State::Status /dev/null Dir::Cache "$PWD" >apt.conf
	APT_CONFIG=$PWD/apt.conf apt-get -qq -o Acquire::Retries=3 --error-on=any \
		-o APT::Sandbox::User="$(id -un)" update ||
		die "this machine's Debian archive does not serve $*"
	sed -i 's|\.part\([/"]\)|\1|' apt.conf
}

# use_suite SUITE: from here on, apt sees that alone, by lists of the last week.
use_suite() {
	find "$CACHE" -maxdepth 1 -type d -name "apt-$1" -mtime +6 -exec rm -rf {} +
	(once "$CACHE/apt-$1" fetch_lists "$1")
	export APT_CONFIG=$CACHE/apt-$1/apt.conf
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
