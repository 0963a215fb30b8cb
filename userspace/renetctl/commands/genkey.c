// SPDX-License-Identifier: GPL-2.0
#include <err.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "common/keyring.h"
#include "common/text.h"
#include "renetctl/cli/command.h"
#include "renetctl/cli/output.h"

static int run_genkey(struct cli *cli, struct error *err)
{
	char key[KEY_TEXT_SIZE];
	struct stat file;
	int ret = keyring_generate(key, err);

	if (ret)
		return ret;
	if (!fstat(STDOUT_FILENO, &file) && S_ISREG(file.st_mode) &&
	    file.st_mode & SECRET_UNSAFE_MODES)
		warnx("other users can read this file or write it, so renetd will refuse it; run \"chmod 600\" on it");
	if (cli->json)
		output_json(json_pack("{s:s}", "key", key));
	else
		puts(key);
	explicit_bzero(key, sizeof(key));
	return 0;
}

const struct command genkey_command = {
	.name = "genkey",
	.summary = "print a new key for a network",
	.help = "Print a new key. Every host of the network needs a copy that only root\n"
		"can read:  (umask 077; renetctl genkey > /etc/renet/key)",
	.offline = true,
	.run = run_genkey,
};
