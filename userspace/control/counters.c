// SPDX-License-Identifier: GPL-2.0
#include "control/counters.h"

struct counter_text {
	const char *name;
	const char *help;
};

static const struct counter_text agent_texts[AGENT_COUNTERS] = {
	[AGENT_JOINS] = { "joins",
			  "Times that a coordinator admitted this host." },
	[AGENT_DISCONNECTS] = { "disconnects",
				"Times that this host lost its coordinator." },
	[AGENT_REPORTS_SENT] = { "reports_sent",
				 "Demand reports passed to the coordinator." },
	[AGENT_REPORTS_SHED] = { "reports_shed",
				 "Demand reports dropped because the coordinator was absent or slow." },
	[AGENT_REPORTS_MISS] = { "reports_miss",
				 "Reports that this host, as a relay, had no child toward a destination." },
	[AGENT_REPORT_OVERFLOWS] = { "report_overflows",
				     "Times that the module's reports came faster than the agent read them." },
	[AGENT_UPDATES] = { "updates",
			    "Table changes received from the coordinator." },
	[AGENT_UPDATES_FAILED] = { "updates_failed",
				   "Attempts to store a table that the module refused." },
	[AGENT_REPAIRS] = { "repairs",
			    "Times that the agent stored its table again, having found it changed or its ports down." },
	[AGENT_GRACE_EXPIRIES] = { "grace_expiries",
				   "Tables emptied because the coordinator stayed away for the grace period." },
	[AGENT_STALE_COORDINATORS] = { "stale_coordinators",
				       "Coordinators turned down because the table came from a newer one." },
	[AGENT_MONITOR_SHED] = { "monitor_shed",
				 "Batches of requests withheld from a monitor that read too slowly." },
};

static const struct counter_text coordinator_texts[COORD_COUNTERS] = {
	[COORD_JOINS] = { "joins",
			  "Agents admitted, returning ones included." },
	[COORD_LEAVES] = { "leaves", "Members that left on purpose." },
	[COORD_MEMBERS_LOST] = { "members_lost",
				 "Members removed because their agent did not come back." },
	[COORD_REFUSALS] = { "refusals",
			     "Agents refused for their version, settings or address." },
	[COORD_TIMEOUTS] = { "timeouts",
			     "Connections closed because the agent fell silent or stopped reading." },
	[COORD_PROTOCOL_ERRORS] = { "protocol_errors",
				    "Connections closed for a malformed or misplaced message." },
	[COORD_HANDSHAKES_FAILED] = { "handshakes_failed",
				      "Connections that ended before proving that they hold a key." },
	[COORD_HANDSHAKES_SHED] = { "handshakes_shed",
				    "Unfinished handshakes dropped for their age or number." },
	[COORD_REPORTS] = { "reports", "Demand reports received." },
	[COORD_REPORTS_SHED] = { "reports_shed",
				 "Demand reports dropped under load or during a rebuild." },
	[COORD_REPORTS_IGNORED] = { "reports_ignored",
				    "Demand reports whose destination is not a member." },
	[COORD_UPDATES] = { "updates", "Table changes sent to agents." },
	[COORD_UPDATES_MERGED] = { "updates_merged",
				   "Table changes folded into one that was still waiting to be sent." },
	[COORD_TABLES_RESTORED] = { "tables_restored",
				    "Tables of an earlier coordinator that the model was rebuilt from." },
	[COORD_SUPERSEDED] = { "superseded",
			       "Times that this coordinator found itself stale and started over." },
	[COORD_MONITOR_SHED] = { "monitor_shed",
				 "Requests withheld from a monitor whose agent read too slowly." },
	[COORD_BYTES_IN] = { "bytes_in",
			     "Bytes of control messages received, without TLS and TCP." },
	[COORD_BYTES_OUT] = { "bytes_out",
			      "Bytes of control messages sent, without TLS and TCP." },
	[COORD_CIRCUIT_CONNECTS] = { "circuit_connects",
				     "Circuits that the switch set up." },
	[COORD_CIRCUIT_DISCONNECTS] = { "circuit_disconnects",
					"Circuits that the switch tore down." },
	[COORD_CIRCUIT_REFUSALS] = { "circuit_refusals",
				     "Requests that the switch refused." },
	[COORD_POLICY_ANSWERS] = { "policy_answers",
				   "Answers of the policy command that were followed." },
	[COORD_POLICY_REFUSALS] = { "policy_refusals",
				    "Answers of the policy command that were refused." },
	[COORD_POLICY_FAILURES] = { "policy_failures",
				    "Times that the policy command ended, hung or babbled." },
	[COORD_ROUTES_SENT] = { "routes_sent",
				"Entries and ways that updates added, changed or removed." },
	[COORD_PORT_FAULTS] = { "port_faults",
				"Times that a port was rested because its circuit failed." },
};

static json_t *counters_json(const struct counter_text *texts,
			     const uint64_t *values, unsigned int count)
{
	json_t *array = json_array();

	for (unsigned int i = 0; i < count; i++)
		json_array_append_new(array, json_pack("{ss,sI,ss}", "name",
						       texts[i].name, "value",
						       (json_int_t)values[i],
						       "help", texts[i].help));
	return array;
}

json_t *counters_of_agent(const uint64_t values[AGENT_COUNTERS])
{
	return counters_json(agent_texts, values, AGENT_COUNTERS);
}

json_t *counters_of_coordinator(const uint64_t values[COORD_COUNTERS])
{
	return counters_json(coordinator_texts, values, COORD_COUNTERS);
}
