# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
# The netlink family under bad requests, large tables and failing allocations.

let_allocations_fail() {
	local debug=/sys/kernel/debug kind

	for kind in failslab fail_page_alloc; do
		echo N >$debug/$kind/ignore-gfp-wait
		echo 0 >$debug/$kind/verbose
	done
	echo 0 >$debug/fail_page_alloc/min-order
}

# checks 4|6 NAME...: those of tests/netlink, with the devices that they need.
checks() {
	use_family "$1"
	# It comes last, and a stock kernel cannot be made to fail.
	[[ $* != *allocation || $RENET_KERNEL == debug ]] || set -- "${@:1:$#-1}"
	[[ $* != *allocation ]] || let_allocations_fail
	ip netns add h1
	ip_on 1 <<-END
		link add port0 up type dummy
		link add tunnel0 up type geneve external
	END
	on 1 nlcheck "$NETWORK" "${@:2}"
}

guests uml
extracase checks 6 malformed dump unprivileged

guests debug
testcase checks 4 malformed dump unprivileged allocation
