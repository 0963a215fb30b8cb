# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash disable=SC2034
# "make soak" keeps working, and its relays are in use when they die.

# shellcheck source=tests/lab/soak.sh
. "$ROOT/tests/lab/soak.sh"

relays_die() {
	FAULTS=(relay_dies)
	RENET_OUTPUT=$TMP/logs
	mkdir "$RENET_OUTPUT"
	assert_match "$(soak 20 1 | tee /dev/stderr)" 'those that lost any +[1-9]'
}

circuits_fail() {
	RENET_OUTPUT=$TMP/logs
	mkdir "$RENET_OUTPUT"
	soak_circuits 60 1
}

time_limit 600
extracase relays_die
extracase circuits_fail
