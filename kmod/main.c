// SPDX-License-Identifier: GPL-2.0
#include "compat/compat.h"

#include <linux/module.h>

#include "control/life.h"
#include "control/tunnel_device.h"
#include "host/header.h"
#include "netlink/family.h"
#include "version.h"

static bool geneve_warns;
module_param(geneve_warns, bool, 0444);
MODULE_PARM_DESC(
	geneve_warns,
	"Whether this kernel warns when tunnel links are first used (found at load)");

static int __init renet_init(void)
{
	int err;

	geneve_warns = renet_geneve_warns();
	err = renet_header_init();
	if (err)
		return err;
	err = renet_tunnel_init();
	if (err)
		goto exit_header;
	err = renet_network_init();
	if (err)
		goto exit_tunnel;
	err = renet_netlink_init();
	if (err)
		goto exit_network;
	return 0;

exit_network:
	renet_network_exit();
exit_tunnel:
	renet_tunnel_exit();
exit_header:
	renet_header_exit();
	return err;
}

static void __exit renet_exit(void)
{
	renet_netlink_exit();
	renet_network_exit();
	renet_tunnel_exit();
	renet_header_exit();
}

module_init(renet_init);
module_exit(renet_exit);

MODULE_DESCRIPTION("ReNet, a self-adjusting network of bounded degree");
MODULE_LICENSE("GPL");
MODULE_VERSION(RENET_VERSION);
MODULE_ALIAS_GENL_FAMILY(RENET_FAMILY_NAME);
