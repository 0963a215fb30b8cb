// SPDX-License-Identifier: GPL-2.0
/* Captures in the classic format, through libpcap. */
#include <errno.h>
#include <inttypes.h>
#include <pcap/pcap.h>
#include <string.h>

#include "common/library.h"
#include "trace/formats/format.h"
#include "trace/formats/frame.h"

#define LIB(s, name) library_function((s)->library, name)

struct stream {
	void *library;
	struct input *input;
	bool failed; /* and the loader's error says why */
};

static enum fit fit_pcap(struct loader *l)
{
	static const char *const magics[] = {
		"\xa1\xb2\xc3\xd4", "\xd4\xc3\xb2\xa1", /* microseconds */
		"\xa1\xb2\x3c\x4d", "\x4d\x3c\xb2\xa1", /* nanoseconds */
	};
	size_t len;
	const uint8_t *head = input_peek(l->input, &len);

	for (size_t i = 0; len >= 4 && i < ARRAY_SIZE(magics); i++)
		if (!memcmp(head, magics[i], 4))
			return FIT_SURE;
	return FIT_NO;
}

static int read_packets(struct loader *l, pcap_t *pcap, const struct stream *s)
{
	int link_type = LIB(s, pcap_datalink)(pcap), ret;
	struct frame f = { .framing = framing_find(link_type) };
	typeof(pcap_next_ex) *next = LIB(s, pcap_next_ex);
	struct pcap_pkthdr *header;
	uint64_t number = 1;

	if (!f.framing)
		return error_set(
			l->err, ENOTSUP,
			"has link type %s; capture on Ethernet or on \"any\"",
			LIB(s, pcap_datalink_val_to_description_or_dlt)(
				link_type));
	for (; (ret = next(pcap, &header, &f.data)) == 1; number++) {
		f.len = header->caplen;
		f.wire_len = header->len;
		f.time = header->ts.tv_sec + header->ts.tv_usec * 1e-9L;
		if (frame_add(l, &f))
			return -EIO;
	}
	if (s->failed)
		return -EIO;
	if (ret != PCAP_ERROR_BREAK)
		return error_set(l->err, EINVAL, "packet %" PRIu64 ": %s",
				 number, LIB(s, pcap_geterr)(pcap));
	return 0;
}

static ssize_t stream_read(void *cookie, char *to, size_t len)
{
	struct stream *s = cookie;
	ssize_t ret = s->failed ? -1 : input_read(s->input, to, len);

	s->failed = ret < 0;
	return s->failed ? -1 : ret;
}

static int read_stream(struct loader *l, struct stream *s)
{
	cookie_io_functions_t io = { .read = stream_read };
	FILE *file = xcheck(fopencookie(s, "r", io));
	char cause[PCAP_ERRBUF_SIZE];
	pcap_t *pcap;
	int ret;

	pcap = LIB(s, pcap_fopen_offline_with_tstamp_precision)(
		file, PCAP_TSTAMP_PRECISION_NANO, cause);
	if (!pcap) {
		fclose(file);
		return s->failed ? -EIO :
				   error_set(l->err, EINVAL, "%s", cause);
	}
	ret = read_packets(l, pcap, s);
	LIB(s, pcap_close)(pcap);
	return ret;
}

static int read_pcap(struct loader *l)
{
	struct stream s = { library_load(LIBPCAP_SONAME, l->err), l->input,
			    false };

	return s.library ? frames_begin(l) ?: read_stream(l, &s) : -ENOENT;
}

const struct format pcap_format = {
	.name = "pcap",
	.binary = true,
	.fit = fit_pcap,
	.read = read_pcap,
};
