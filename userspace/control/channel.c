// SPDX-License-Identifier: GPL-2.0
/*
 * libevent's own TLS bufferevent reads one record per turn of the loop, with
 * two system calls, and cannot be used with OpenSSL's read-ahead. A busy
 * coordinator lives on small records, so this drives OpenSSL directly.
 */
#include "control/channel.h"

#include <errno.h>
#include <event2/buffer.h>
#include <netinet/tcp.h>
#include <openssl/err.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "control/proto.h"

#define RECORD_SIZE 16384
/* After this much in one turn, the other connections get theirs. */
#define TURN_SIZE 16384

struct channel {
	const struct channel_ops *ops;
	void *arg;
	int fd;
	SSL *ssl;
	struct event *readable;
	struct event *writable;
	struct evbuffer *in;
	struct evbuffer *out;
	int retry_size; /* OpenSSL wants an unfinished write repeated */
	const char *failure;
	struct error *cause; /* holds the text of a failed handshake */
	bool established;
	bool running;
	bool released;
};

static void channel_free(struct channel *ch)
{
	event_free(ch->readable);
	event_free(ch->writable);
	evbuffer_free(ch->in);
	evbuffer_free(ch->out);
	SSL_free(ch->ssl);
	close(ch->fd);
	free(ch->cause);
	free(ch);
}

void channel_release(struct channel *ch)
{
	if (ch && ch->running)
		ch->released = true;
	else if (ch)
		channel_free(ch);
}

static bool is_alive(const struct channel *ch)
{
	return !ch->failure && !ch->released;
}

/* After a call of OpenSSL that did not finish: wait, or record why not. */
static void stall(struct channel *ch, int ret)
{
	int saved = errno;

	switch (SSL_get_error(ch->ssl, ret)) {
	case SSL_ERROR_WANT_READ:
		return;
	case SSL_ERROR_WANT_WRITE:
		event_add(ch->writable, NULL);
		return;
	case SSL_ERROR_SSL:
		if (ch->established) {
			ch->failure = "the TLS stream is damaged";
		} else {
			ch->cause = xcalloc(1, sizeof(*ch->cause));
			ch->failure = tls_failure(ch->ssl, ch->cause);
		}
		break;
	case SSL_ERROR_SYSCALL:
		ch->failure = strerror(saved ?: ECONNRESET);
		break;
	default:
		ch->failure = "the connection was closed";
	}
	ERR_clear_error();
}

static void shake_hands(struct channel *ch)
{
	int ret = SSL_do_handshake(ch->ssl);

	if (ret != 1) {
		stall(ch, ret);
	} else if (!tls_key_is_valid(ch->ssl)) {
		ch->failure = "the other side has no key of this network";
	} else {
		ch->established = true;
		ch->ops->ready(ch->arg);
	}
}

/* Returns how much of @data was whole frames. */
static size_t deliver(struct channel *ch, const uint8_t *data, size_t size)
{
	size_t used = 0;

	while (is_alive(ch) && size - used >= PROTO_HEADER_SIZE) {
		size_t body = proto_body_size(data + used);

		if (body > PROTO_MAX_SIZE)
			ch->failure = "a message is over the limit of 512 KiB";
		if (ch->failure || size - used - PROTO_HEADER_SIZE < body)
			break;
		ch->ops->message(ch->arg, data + used + PROTO_HEADER_SIZE,
				 body);
		used += PROTO_HEADER_SIZE + body;
	}
	return used;
}

/* Only the start of a frame that spans records is ever copied. */
static void take_record(struct channel *ch, const uint8_t *data, size_t size)
{
	size_t used;

	if (evbuffer_get_length(ch->in)) {
		evbuffer_add(ch->in, data, size);
		used = deliver(ch, evbuffer_pullup(ch->in, -1),
			       evbuffer_get_length(ch->in));
		evbuffer_drain(ch->in, used);
		return;
	}
	used = deliver(ch, data, size);
	if (used < size)
		evbuffer_add(ch->in, data + used, size - used);
}

/* What OpenSSL has read ahead raises no event, so it must be used up. */
static void read_records(struct channel *ch)
{
	uint8_t record[RECORD_SIZE];
	size_t total = 0;

	do {
		int ret;

		SSL_set_read_ahead(ch->ssl, total < TURN_SIZE);
		ret = SSL_read(ch->ssl, record, sizeof(record));
		if (ret <= 0) {
			stall(ch, ret);
			return;
		}
		total += ret;
		take_record(ch, record, ret);
	} while (is_alive(ch) && SSL_has_pending(ch->ssl));
}

static size_t write_record(struct channel *ch, const void *data, int size)
{
	int ret = SSL_write(ch->ssl, data, size);

	ch->retry_size = ret > 0 ? 0 : size;
	if (ret > 0)
		return ret;
	stall(ch, ret);
	return 0;
}

static void write_backlog(struct channel *ch)
{
	size_t left, done = 1;

	while (done && is_alive(ch) && (left = evbuffer_get_length(ch->out))) {
		int size = ch->retry_size ?: (int)MIN(left, RECORD_SIZE);

		done = write_record(ch, evbuffer_pullup(ch->out, size), size);
		evbuffer_drain(ch->out, done);
	}
}

static void on_event(int fd, short what, void *arg)
{
	struct channel *ch = arg;

	ch->running = true;
	if (is_alive(ch) && !ch->established)
		shake_hands(ch);
	else if (what & EV_WRITE)
		write_backlog(ch);
	else if (is_alive(ch))
		read_records(ch);
	if (ch->failure && !ch->released)
		ch->ops->closed(ch->arg, ch->failure);
	ch->running = false;
	if (ch->released)
		channel_free(ch);
}

void channel_send(struct channel *ch, const void *frame, size_t size)
{
	bool idle = !evbuffer_get_length(ch->out);
	size_t done = 0;

	if (!is_alive(ch))
		return;
	if (idle)
		done = write_record(ch, frame, (int)MIN(size, RECORD_SIZE));
	if (done < size)
		evbuffer_add(ch->out, (const uint8_t *)frame + done,
			     size - done);
	if (done && done < size)
		write_backlog(ch);
	if (ch->failure)
		event_active(ch->writable, EV_WRITE, 0);
}

size_t channel_backlog(const struct channel *ch)
{
	return evbuffer_get_length(ch->out);
}

bool channel_is_revoked(const struct channel *ch)
{
	return ch->established && !tls_key_is_valid(ch->ssl);
}

static struct channel *channel_alloc(const struct channel_context *context,
				     int fd, const struct channel_ops *ops,
				     void *arg)
{
	struct channel *ch = xcalloc(1, sizeof(*ch));
	struct event_base *base = context->base;
	int on = 1;

	setsockopt(fd, IPPROTO_TCP, TCP_NODELAY, &on, sizeof(on));
	ch->ops = ops;
	ch->arg = arg;
	ch->fd = fd;
	ch->ssl = xcheck(SSL_new(context->tls));
	ch->readable =
		xcheck(event_new(base, fd, EV_READ | EV_PERSIST, on_event, ch));
	ch->writable = xcheck(event_new(base, fd, EV_WRITE, on_event, ch));
	ch->in = xcheck(evbuffer_new());
	ch->out = xcheck(evbuffer_new());
	SSL_set_fd(ch->ssl, fd);
	event_add(ch->readable, NULL);
	return ch;
}

struct channel *channel_accept(const struct channel_context *context, int fd,
			       const struct channel_ops *ops, void *arg)
{
	struct channel *ch = channel_alloc(context, fd, ops, arg);

	SSL_set_accept_state(ch->ssl);
	return ch;
}

static int start_connect(int fd, struct addr from, struct addr to,
			 uint16_t port, struct error *err)
{
	struct sockaddr_storage ss;
	socklen_t size = addr_to_sockaddr(from, 0, &ss);

	if (bind(fd, (struct sockaddr *)&ss, size))
		return error_set(err, errno, "cannot use the address %s: %s",
				 addr_text(from).s, strerror(errno));
	size = addr_to_sockaddr(to, port, &ss);
	if (connect(fd, (struct sockaddr *)&ss, size) && errno != EINPROGRESS)
		return error_set(err, errno, "%s", strerror(errno));
	return 0;
}

int channel_connect(const struct channel_context *context, struct addr from,
		    struct addr to, uint16_t port,
		    const struct channel_ops *ops, void *arg,
		    struct channel **ch, struct error *err)
{
	int fd = socket(to.family, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC,
			0);
	int ret;

	if (fd < 0)
		return error_set(err, errno, "cannot open a socket: %s",
				 strerror(errno));
	ret = start_connect(fd, from, to, port, err);
	if (ret) {
		close(fd);
		return ret;
	}
	*ch = channel_alloc(context, fd, ops, arg);
	SSL_set_connect_state((*ch)->ssl);
	event_add((*ch)->writable, NULL);
	return 0;
}
