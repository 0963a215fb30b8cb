// SPDX-License-Identifier: GPL-2.0
// Asks for the traffic every second, and keeps track of what is selected.
import { addSample, drawCharts } from './charts.js';
import { busiestPairs, egoTree, ways } from './details.js';
import { drawHeat } from './heat.js';
import { drawRing } from './ring.js';
import { byId, element, fixedShare } from './shared.js';

const INTERVAL = 1000;
const fields = ['src', 'dst'].map(id => /** @type {HTMLInputElement} */ (byId(id)));
/** @type {import('./shared.js').Traffic | undefined} */
let traffic;
/** @type {string[]} */
let selected = [];
let drawn = 0;

/** @param {string} query @param {Record<string, string>} values @returns {Promise<any>} */
async function ask(query, values = {}) {
    const response = await fetch(`${query}?${new URLSearchParams(values)}`).catch(() => {
        throw new Error('“renetctl web” does not answer');
    });
    if (response.status === 403) throw new Error('“renetctl web” has restarted; open its new URL');
    const answer = await response.json();
    if (!response.ok) throw new Error(answer.error);
    return answer;
}

/** @param {import('./shared.js').Traffic} now @returns {Promise<import('./details.js').Details>} */
async function describe(now) {
    const [src, dst] = selected;
    try {
        if (dst) return ways(now, await ask('route', { src, dst }));
        if (src) return egoTree(now, await ask('tree', { owner: src }), select);
    } catch (error) {
        return { parts: [element('p', /** @type {Error} */ (error).message)], edges: [] };
    }
    return busiestPairs(now, select);
}

/** @param {import('./shared.js').Traffic} now */
function summary(now) {
    return `${now.network} · ${now.nodes.length} hosts · ` +
        `${now.links.reduce((sum, link) => sum + link[4], 0)} links · policy ${now.policy} · ` +
        `${Math.round(100 * fixedShare(now))}% on the fixed network`;
}

async function draw() {
    const turn = ++drawn;
    if (!traffic) return;
    const details = await describe(traffic);
    if (turn !== drawn) return;
    byId('summary').textContent = summary(traffic);
    // A button that is replaced under the pointer would miss its click.
    if (!byId('details').matches(':active')) byId('details').replaceChildren(...details.parts);
    drawRing(traffic, { hosts: selected, edges: details.edges }, host => {
        if (selected.length !== 1 || !host) select(host);
        else if (host === selected[0]) select();
        else select(selected[0], host);
    });
    drawHeat(traffic, select);
    drawCharts();
}

/** @param {...string} hosts */
function select(...hosts) {
    selected = hosts.filter(host => host);
    fields.forEach((field, i) => { field.value = selected[i] || ''; });
    draw();
}

/** @param {import('./shared.js').Traffic} now */
function take(now) {
    if (!traffic || String(traffic.nodes) !== String(now.nodes)) {
        byId('hosts').replaceChildren(...now.nodes.map(name => new Option(name)));
    }
    traffic = now;
    addSample(now);
}

async function poll() {
    let trouble = '';
    try {
        take(await ask('traffic'));
    } catch (error) {
        trouble = `No news from the coordinator: ${/** @type {Error} */ (error).message}.`;
    }
    byId('trouble').textContent = trouble;
    byId('trouble').hidden = !trouble;
    document.body.classList.toggle('stale', Boolean(trouble));
    setTimeout(poll, INTERVAL);
    if (trouble) drawCharts();
    else draw();
}

for (const field of fields) field.onchange = () => select(...fields.map(each => each.value.trim()));
onresize = draw;
poll();
