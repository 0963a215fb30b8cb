// SPDX-License-Identifier: GPL-2.0
/* The switch driver for Polatis, over SCPI. */
#include <ctype.h>
#include <errno.h>
#include <stdio.h>
#include <string.h>

#include "drivers/optical/optical.h"
#include "drivers/polatis/scpi.h"

#define MAX_QUEUED_ERRORS 64
#define PORT_LIST_SIZE (sizeof("4096,") * 2 * MAX_BATCH)

static const char usage[] =
	"Usage: renet-switch-polatis [--ports FILE] [--timeout MS] ADDRESS[:PORT]\n"
	"\n"
	"A switch driver for renetd's --switch-driver. On an NxN switch, the label\n"
	"A names ingress port A and egress port N+A. The TCP port is 5025.\n"
	"\n"
	"  --ports FILE  other labels, as lines of LABEL INGRESS EGRESS\n"
	"  --timeout MS  how long a reply may take (default 10000)\n";

static struct scpi_size size;
static char states[2 * SCPI_MAX_SIDE + 1];
static char reply[SCPI_LINE_MAX];

/* Leaves the answer in reply, as printable text. */
static int ask(struct line *l, const char *command, struct error *err)
{
	int byte = line_send(l, command, err);
	size_t used = 0;

	while (byte >= 0 && (byte = line_get(l, err)) >= 0) {
		if ((byte == '\r' || byte == '\n') && used)
			break;
		if (used == sizeof(reply) - 1)
			return error_set(err, EPROTO,
					 "the switch's reply has no end");
		if (byte != '\r' && byte != '\n')
			reply[used++] = (char)(isprint(byte) ? byte : '?');
	}
	reply[used] = '\0';
	return MIN(byte, 0);
}

static int garbled(const char *what, struct error *err)
{
	return error_set(err, EPROTO, "the switch sent \"%.80s\" for %s", reply,
			 what);
}

static int greet(struct line *l, struct error *err)
{
	int ret = ask(l, ":oxc:swit:size?\r\n", err);

	if (!ret && !scpi_parse_size(reply, &size))
		return garbled("its size", err);
	return ret;
}

/* The cross-connects come last, so that they are as fresh as can be. */
static int look(struct line *l, struct beams *all, struct error *err)
{
	int ret = ask(l, ":oxc:swit:port:stat?\r\n", err);

	if (!ret && !scpi_parse_states(reply, states))
		return garbled("the state of its ports", err);
	ret = ret ?: ask(l, ":oxc:swit:conn:stat?\r\n", err);
	if (!ret && !scpi_parse_beams(reply, size, all))
		return garbled("its cross-connects", err);
	return ret;
}

static int check(struct fibres f, struct error *err)
{
	if (f.in > size.in || f.out <= size.in || f.out > size.in + size.out)
		return error_set(
			err, EINVAL,
			"this switch has the ingress ports 1 to %u and the egress ports %u to %u",
			size.in, size.in + 1, size.in + size.out);
	for (int i = 0; i < 2; i++) {
		uint32_t port = i ? f.out : f.in;

		if (states[port - 1] == 'D' || states[port - 1] == 'F')
			return error_set(err, EIO, "the switch's port %u %s",
					 port,
					 states[port - 1] == 'D' ?
						 "is disabled" :
						 "has failed");
	}
	return 0;
}

/* Empties the queue of errors, of which the last is likely to be ours. */
static int read_refusal(struct line *l, struct error *refusal,
			struct error *err)
{
	long code = -1;

	for (int i = 0; code && i < MAX_QUEUED_ERRORS; i++) {
		int ret = ask(l, ":system:error?\r\n", err);

		if (ret)
			return ret;
		if (!scpi_parse_error(reply, &code))
			return garbled("its last error", err);
		if (code < 0)
			error_set(refusal, EIO, "the switch says %.200s",
				  reply);
	}
	return 0;
}

static void append_port(char *list, uint32_t port)
{
	size_t used = strlen(list);

	snprintf(list + used, PORT_LIST_SIZE - used, "%s%u", used ? "," : "",
		 port);
}

static int apply(struct line *l, const struct beams *all, bool connect,
		 struct change **changes, unsigned int count, struct error *err)
{
	char in[PORT_LIST_SIZE] = "", out[PORT_LIST_SIZE] = "";
	char command[2 * PORT_LIST_SIZE + 64];
	int ret;

	for (unsigned int i = 0; i < 2 * count; i++) {
		struct fibres path =
			fibres_path(changes[i / 2]->ends, (int)(i % 2));

		if (!beams_find(all, path) == connect) {
			append_port(in, path.in);
			append_port(out, path.out);
		}
	}
	snprintf(command, sizeof(command),
		 ":oxc:swit:conn:%s (@%s),(@%s);*opc?\r\n",
		 connect ? "add" : "sub", in, out);
	ret = ask(l, command, err);
	if (!ret && strcmp(reply, "1") != 0)
		return garbled("the end of a change", err);
	return ret ?: read_refusal(l, &changes[0]->refusal, err);
}

static int parse_fibres(const char *text, struct fibres *f, struct error *err)
{
	char in[16], out[16], more;
	uint64_t ports[2];

	if (sscanf(text, "%15s %15s %c", in, out, &more) != 2)
		return error_set(err, EINVAL, "expected LABEL INGRESS EGRESS");
	if (parse_number("INGRESS", in, 1, SCPI_MAX_SIDE, &ports[0], err) ||
	    parse_number("EGRESS", out, 2, 2UL * SCPI_MAX_SIDE, &ports[1], err))
		return -EINVAL;
	*f = (struct fibres){ ports[0], ports[1] };
	return 0;
}

static bool format_label(uint32_t in, char label[PORT_LABEL_SIZE])
{
	snprintf(label, PORT_LABEL_SIZE, "%u", in);
	return in <= size.out;
}

/* One spelling only, since the list of circuits must give the same label. */
static int parse_label(const char *label, struct fibres *f, struct error *err)
{
	uint32_t pairs = MIN(size.in, size.out);
	uint64_t number;

	if (*label < '1' || parse_number("", label, 1, pairs, &number, err))
		return error_set(
			err, EINVAL,
			"the label %s is not a number from 1 to %u, and not in the --ports file",
			label, pairs);
	*f = (struct fibres){ number, size.in + number };
	return 0;
}

int main(int argc, char **argv)
{
	static const struct dialect polatis = {
		.program = "renet-switch-polatis",
		.usage = usage,
		.port = "5025",
		.parse_fibres = parse_fibres,
		.parse_label = parse_label,
		.format_label = format_label,
		.greet = greet,
		.look = look,
		.check = check,
		.apply = apply,
	};

	return optical_main(&polatis, argc, argv);
}
