// SPDX-License-Identifier: GPL-2.0
// A coordinator of an earlier release knows only what is sent. This puts that where the page looks.

/** @typedef {import('./shared.js').Traffic} Traffic */

/** @type {Traffic | undefined} */
let last;

/** @param {Traffic} traffic @param {string} key @returns {import('./shared.js').Host | null} */
function describeHost({ nodes, links, demand }, key) {
    const at = nodes.indexOf(key);
    if (at < 0) return null;
    const sent = (/** @type {number} */ from, /** @type {number} */ to) =>
        (demand.find(pair => pair[0] === from && pair[1] === to) || [0, 0, 0])[2];
    const others = new Set(demand.filter(([a, b]) => a === at || b === at).map(([a, b]) => a + b - at));
    return {
        key,
        links: links.filter(([a, b]) => a === at || b === at).map(([a, b, load, , , up]) =>
            ({ to: nodes[a + b - at], state: up ? 'up' : 'down', out: load, in: NaN })),
        partners: [...others].slice(0, 20).map(far => ({ key: nodes[far], out: sent(at, far), in: sent(far, at) })),
    };
}

/** @param {Traffic} traffic @param {string} owner the host that was asked for */
export function upgrade(traffic, owner) {
    if (traffic.delivery) return traffic;
    const { throughput, fixed_network: fixed } = traffic;
    const now = performance.now();
    for (const pair of traffic.demand) pair[3] = pair[2];
    for (const link of traffic.links) {
        link[6] = link[2];
        link[7] = link[3] ? Array(link[4]).fill([link[5] ? 'up' : 'down', link[2] / link[4]]) : [];
    }
    const timeline = last && last.epoch === traffic.epoch && traffic.seconds ? [[now, throughput, fixed, 0,
        traffic.hops, 1000 * (traffic.link_changes - last.link_changes) / (now - last.now)]] : [];
    last = {
        ...traffic, now, timeline, problems: [], problem_count: 0, lost: [], host: describeHost(traffic, owner),
        delivery: { rate: throughput, fixed_rate: fixed, gain: null, unmetered: traffic.nodes.length },
    };
    return last;
}
