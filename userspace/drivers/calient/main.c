// SPDX-License-Identifier: GPL-2.0
/* The switch driver for Calient's S-series, over TL1. */
#include <errno.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "common/clock.h"
#include "common/text.h"
#include "drivers/calient/ports.h"
#include "drivers/calient/tl1.h"
#include "drivers/optical/optical.h"

#define PASSWORD_FILE_LIMIT 4096
#define WORD_RULE "1 to 63 visible ASCII characters other than : ; , \" and \\"
/* A change may have to cancel and delete a connection at each end. */
#define MAX_COMMANDS (4 * MAX_BATCH)
#define MAX_TAG 999999
/* Other clients give a login half a second to become active; allow ten times that. */
#define LOGIN_MS 5000
#define LOGIN_POLL_US 100000

static const char usage[] =
	"Usage: renet-switch-calient --user NAME --password-file FILE [--group NAME]\n"
	"           [--ports FILE] [--timeout MS] ADDRESS[:PORT]\n"
	"\n"
	"A switch driver for renetd's --switch-driver. A label is the name of a\n"
	"port of the switch, such as 2.3.6. The TCP port is 3083.\n"
	"\n"
	"  --group NAME  the group of its connections (default RENET)\n"
	"  --ports FILE  other labels, as lines of LABEL PORT\n"
	"  --timeout MS  how long a reply may take (default 10000)\n";

/* Commands that are sent at once. Their tags follow each other. */
struct volley {
	unsigned int count;
	uint32_t first_tag;
	struct error *refusals[MAX_COMMANDS]; /* NULL once answered */
	struct beams *rows; /* or NULL, to ignore them */
	char text[MAX_COMMANDS * 256];
};

static const char *user, *password_file, *group = "RENET";
static char password[PORT_LABEL_SIZE];
static struct volley volley;
static struct tl1 parser;
static int64_t logged_in_at;

__printf(4, 5) static void command(struct error *refusal, const char *verb,
				   const char *target, const char *fmt, ...)
{
	size_t used = strlen(volley.text);
	char parameters[2 * PORT_LABEL_SIZE];
	va_list args;

	va_start(args, fmt);
	vsnprintf(parameters, sizeof(parameters), fmt, args);
	va_end(args);
	snprintf(volley.text + used, sizeof(volley.text) - used,
		 "%s::%s:%u::%s;\r\n", verb, target,
		 volley.first_tag + volley.count + 1, parameters);
	volley.refusals[volley.count++] = refusal;
}

/* Returns 1 when a command of the volley has had its whole reply. */
static int take_byte(int byte, struct error *err)
{
	enum tl1_event event = tl1_feed(&parser, byte);
	uint32_t at = parser.tag - volley.first_tag - 1;

	if (event == TL1_NOTHING)
		return 0;
	if (event == TL1_GARBLED || at >= volley.count || !volley.refusals[at])
		return error_set(err, EPROTO, "the switch's reply is garbled");
	if (event == TL1_ROW)
		return volley.rows ? tl1_parse_connection(parser.line, group,
							  volley.rows, err) :
				     0;
	/* A refusal may quote the command. */
	if (!parser.completed)
		error_set(volley.refusals[at], EIO, "the switch says %s",
			  strstr(parser.words, password) ? "no" : parser.words);
	volley.refusals[at] = NULL;
	return 1;
}

static int fire(struct line *l, struct error *err)
{
	int ret = line_send(l, volley.text, err);
	unsigned int owed = volley.count;

	while (ret >= 0 && owed) {
		ret = line_get(l, err);
		ret = ret < 0 ? ret : take_byte(ret, err);
		if (ret > 0) {
			owed--;
			line_renew(l);
		}
	}
	volley = (struct volley){
		.first_tag = (volley.first_tag + volley.count) %
			     (MAX_TAG - MAX_COMMANDS),
	};
	return MIN(ret, 0);
}

static bool last_reply_says(const char *words)
{
	return strcasestr(parser.words, words);
}

static bool login_is_inactive(void)
{
	return last_reply_says("Login Not Active");
}

static int greet(struct line *l, struct error *err)
{
	struct error refusal = { "" };
	int ret;

	parser = (struct tl1){ 0 };
	command(&refusal, "ACT-USER", user, "%s", password);
	ret = fire(l, err);
	logged_in_at = clock_ms(CLOCK_MONOTONIC);
	if (ret || !*refusal.text || last_reply_says("Already logged in") ||
	    login_is_inactive())
		return ret;
	return error_set(err, EACCES, "cannot log in as %s: %.200s", user,
			 refusal.text);
}

static int look(struct line *l, struct beams *all, struct error *err)
{
	struct error refusal;
	int ret;

	for (;;) {
		*refusal.text = '\0';
		command(&refusal, "RTRV-CRS", "", "ALL");
		volley.rows = all;
		ret = fire(l, err);
		if (ret || !login_is_inactive())
			break;
		/* An old login has lapsed, and the caller makes a new one. */
		if (clock_ms(CLOCK_MONOTONIC) - logged_in_at > LOGIN_MS)
			return error_set(err, EIO,
					 "the switch says Login Not Active");
		usleep(LOGIN_POLL_US);
	}
	if (!ret && *refusal.text)
		return error_set(err, EIO, "%s", refusal.text);
	return ret;
}

/* Both beams of a connection have its name, and the first has its direction. */
static const struct beam *connection_of(const struct beams *all,
					const struct change *c)
{
	const struct beam *there = beams_find(all, fibres_path(c->ends, 0));
	const struct beam *back = beams_find(all, fibres_path(c->ends, 1));

	return there && back ? MIN(there, back) : NULL;
}

/* These have failed, or were left by a driver killed between two commands. */
static void clear_way(const struct beams *all, struct change *c)
{
	for (int end = 0; end < 2; end++) {
		const struct beam *b = all->at;

		while (b < all->at + all->count &&
		       (b->state != BEAM_ABANDONED ||
			b->path.in != c->ends[end].in))
			b++;
		if (b == all->at + all->count)
			continue;
		if (b->failed)
			command(&c->refusal, "CANC-CRS", "", "%s", b->name);
		command(&c->refusal, "DLT-CRS", "", "%s", b->name);
	}
}

enum step {
	STEP_CLEAR,
	STEP_DEFINE,
	STEP_ACTIVATE,
	STEPS
};

static void connect_step(const struct beams *all, struct change *c,
			 enum step step)
{
	const struct beam *old = connection_of(all, c);
	struct fibres path = old ? old->path : fibres_path(c->ends, 0);
	const char *a = port_name(path.in), *b = port_name(path.out);
	char both[2 * PORT_LABEL_SIZE];

	snprintf(both, sizeof(both), "%s,%s", a, b);
	if (step == STEP_CLEAR && !old)
		clear_way(all, c);
	else if (step == STEP_CLEAR && old->failed &&
		 old->state == BEAM_ABANDONED)
		command(&c->refusal, "CANC-CRS", "", "%s", old->name);
	else if (step == STEP_DEFINE && !old)
		command(&c->refusal, "ENT-CRS", both, "%s,2WAY", group);
	else if (step == STEP_ACTIVATE && old)
		command(&c->refusal, "ACT-CRS", both, "%s,%s", old->name,
			group);
	else if (step == STEP_ACTIVATE && !*c->refusal.text)
		command(&c->refusal, "ACT-CRS", both, "%s-%s,%s", a, b, group);
}

static void disconnect_step(const struct beams *all, struct change *c,
			    enum step step)
{
	const struct beam *old = connection_of(all, c);

	if (old && step == STEP_CLEAR &&
	    (old->state == BEAM_LIT || old->failed))
		command(&c->refusal, "CANC-CRS", "", "%s", old->name);
	else if (old && step == STEP_DEFINE && !*c->refusal.text)
		command(&c->refusal, "DLT-CRS", "", "%s", old->name);
}

static int apply(struct line *l, const struct beams *all, bool connect,
		 struct change **changes, unsigned int count, struct error *err)
{
	int ret = 0;

	for (enum step step = 0; !ret && step < STEPS; step++) {
		for (unsigned int i = 0; i < count; i++)
			(connect ? connect_step :
				   disconnect_step)(all, changes[i], step);
		ret = fire(l, err);
	}
	return ret;
}

static int parse_label(const char *label, struct fibres *f, struct error *err)
{
	if (!port_is_label(label) || !port_number(label, &f->in))
		return error_set(
			err, EINVAL,
			"the label %s is not a port such as 2.3.6, and not in the --ports file",
			label);
	f->out = f->in;
	return 0;
}

static int parse_fibres(const char *text, struct fibres *f, struct error *err)
{
	char name[PORT_LABEL_SIZE], more;

	if (sscanf(text, "%63s %c", name, &more) != 1 ||
	    parse_label(name, f, err))
		return error_set(
			err, EINVAL,
			"expected LABEL PORT, with a port such as 2.3.6");
	return 0;
}

static bool format_label(uint32_t in, char label[PORT_LABEL_SIZE])
{
	snprintf(label, PORT_LABEL_SIZE, "%s", port_name(in));
	return true;
}

static int configure(struct error *err)
{
	char *text, *word;
	size_t size;
	int ret;

	if (!user || !password_file)
		return error_set(err, EINVAL,
				 "give --user and --password-file");
	if (!tl1_is_word(user) || !tl1_is_word(group))
		return error_set(err, EINVAL, "--user and --group take %s",
				 WORD_RULE);
	ret = text_load_secret("password file", password_file,
			       PASSWORD_FILE_LIMIT, &text, err);
	if (ret)
		return ret;
	word = text + strspn(text, " \t\n");
	for (size = strlen(word); size && strchr(" \t\n", word[size - 1]);)
		word[--size] = '\0';
	if (tl1_is_word(word))
		memcpy(password, word, size);
	else
		ret = error_set(err, EINVAL,
				"%s must hold just the password, of %s",
				password_file, WORD_RULE);
	free(text);
	return ret;
}

int main(int argc, char **argv)
{
	static const struct dialect calient = {
		.program = "renet-switch-calient",
		.usage = usage,
		.port = "3083",
		.flags = { { "user", &user },
			   { "password-file", &password_file },
			   { "group", &group } },
		.configure = configure,
		.parse_fibres = parse_fibres,
		.parse_label = parse_label,
		.format_label = format_label,
		.greet = greet,
		.look = look,
		.apply = apply,
	};

	return optical_main(&calient, argc, argv);
}
