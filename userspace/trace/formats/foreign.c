// SPDX-License-Identifier: GPL-2.0
/* Files that describe a job, but not who sends to whom. */
#include <errno.h>

#include "trace/formats/format.h"

static bool holds(struct field head, const char *text)
{
	return memmem(head.text, head.len, text, strlen(text));
}

static bool is_profile(struct field head)
{
	return holds(head, "\"traceEvents\"") ||
	       (holds(head, "\"ph\"") && holds(head, "\"pid\"") &&
		holds(head, "\"tid\"")) ||
	       (holds(head, "\"schemaVersion\"") &&
		(holds(head, "\"deviceProperties\"") ||
		 holds(head, "\"distributedInfo\"")));
}

static bool is_execution_trace(struct field head)
{
	return holds(head, "\"schema\"") && holds(head, "\"nodes\"");
}

/* The kind of parallelism, the number of layers, and then a line for each. */
static bool is_list_of_layers(struct field head)
{
	return (field_starts(head, "HYBRID_") || field_starts(head, "MICRO") ||
		field_starts(head, "DATA") || field_starts(head, "MODEL")) &&
	       (holds(head, "ALLREDUCE") || holds(head, "ALLTOALL") ||
		holds(head, "ALLGATHER")) &&
	       holds(head, "NONE") && !holds(head, ",");
}

static const char *explain(struct field head)
{
	bool json = head.len && (*head.text == '{' || *head.text == '[');

	if (json && is_profile(head))
		return "is a PyTorch profile, which does not say what waits for what; join it to the execution trace of the same run with chakra_trace_link, convert each rank with \"chakra_converter PyTorch\", and give the folder of .et files";
	if (json && is_execution_trace(head))
		return "is a PyTorch execution trace; join it to the profile of the same run with chakra_trace_link, convert each rank with \"chakra_converter PyTorch\", and give the folder of .et files";
	if (holds(head, "model_parallel_NPU_group:") || is_list_of_layers(head))
		return "is a workload of SimAI or ASTRA-sim, which lists layers and not hosts; \"chakra_converter Text\" turns the kinds that it knows into a folder of .et files, and \"renetctl gen training\" writes a job with the same degrees of parallelism";
	return NULL;
}

int refuse_foreign(struct loader *l)
{
	struct field head;
	const char *what;

	head.text = (const char *)input_peek(l->input, &head.len);
	while (head.len && strchr("\xef\xbb\xbf \t\r\n", *head.text)) {
		head.text++;
		head.len--;
	}
	what = explain(head);
	return what ? error_set(l->err, EINVAL, "%s", what) : 0;
}
