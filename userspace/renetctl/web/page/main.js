// SPDX-License-Identifier: GPL-2.0
// Asks for the traffic every second, and keeps what is selected in the URL's fragment.
import { addSamples, drawCharts, samplesKnown } from './charts.js';
import { busiestPairs, hostDetails, pairDetails, problemsOf } from './details.js';
import { drawHeat } from './heat.js';
import { allHosts, expand } from './names.js';
import { notices } from './notices.js';
import { upgrade } from './older.js';
import { drawRing } from './ring.js';
import { byId, counted, fixedShare } from './shared.js';
import { element, refresh } from './text.js';

/** @typedef {import('./shared.js').Traffic} Traffic */
/** @typedef {import('./details.js').Details} Details */

const INTERVAL = 1000;
const FIELDS = ['src', 'dst'];
const fields = FIELDS.map(id => /** @type {HTMLInputElement} */ (byId(id)));
const span = /** @type {HTMLSelectElement} */ (byId('span'));
/** @type {{traffic: Traffic, details: Details} | undefined} */
let shown;
/** @type {string[]} */
let selected = [];
let turn = 0;
let timer = 0;

/** @param {string} query @param {Record<string, string>} values @returns {Promise<any>} */
async function ask(query, values) {
    const response = await fetch(`${query}?${new URLSearchParams(values)}`).catch(() => {
        throw new Error('“renetctl web” does not answer');
    });
    if (response.status === 403) throw new Error('“renetctl web” has restarted; open its new URL');
    const answer = await response.json();
    if (!response.ok) throw new Error(answer.error);
    return answer;
}

/** @param {Traffic} traffic @param {string[]} hosts @returns {Promise<Details>} */
async function describe(traffic, hosts) {
    const [src, dst] = hosts;
    const lost = traffic.lost.find(({ key }) => hosts.includes(key));
    if (lost) return { parts: [problemsOf(traffic, lost.key, select)], edges: [] };
    try {
        if (dst) return pairDetails(traffic, await ask('route', { src, dst }), select);
        if (src) return hostDetails(traffic, await ask('tree', { owner: src }), select);
    } catch (error) {
        return { parts: [element('p', /** @type {Error} */ (error).message)], edges: [] };
    }
    return busiestPairs(traffic, select);
}

/** @param {Traffic} traffic */
function summary(traffic) {
    const { gain } = traffic.delivery;
    return [
        traffic.network, counted(traffic.nodes.length, 'member'),
        counted(traffic.links.reduce((sum, link) => sum + link[4], 0), 'link'), `policy ${traffic.policy}`,
        `${Math.round(100 * fixedShare(traffic))}% on the fixed network`,
        ...gain ? [`gain about ${gain.toFixed(1)}`] : [],
    ].join(' · ');
}

function drawPictures() {
    drawCharts(Number(span.value));
    if (!shown) return;
    drawRing(shown.traffic, { hosts: selected, edges: shown.details.edges }, host => {
        if (selected.length !== 1 || !host) select(host);
        else if (host === selected[0]) select();
        else select(selected[0], host);
    });
    drawHeat(shown.traffic, select);
}

/** @param {Traffic} traffic @param {Details} details */
function show(traffic, details) {
    if (!shown || String(shown.traffic.nodes) !== String(traffic.nodes)) {
        byId('hosts').replaceChildren(...traffic.nodes.map(name => new Option(name)));
    }
    shown = { traffic, details };
    refresh(byId('summary'), summary(traffic));
    refresh(byId('notices'), ...notices(traffic, select));
    refresh(byId('details'), ...details.parts);
}

function pollLater() {
    timer = setTimeout(poll, INTERVAL);
}

/** A later call takes over from one that is still waiting for its answer. */
async function poll() {
    const mine = ++turn;
    const [hosts, after] = [selected, samplesKnown()];
    const owner = hosts.length === 1 ? hosts[0] : '';
    let trouble = '';
    clearTimeout(timer);
    try {
        const traffic = upgrade(await ask('traffic', { owner, after: String(Math.floor(after)) }), owner);
        traffic.demand.sort((a, b) => b[3] - a[3]);
        const details = await describe(traffic, hosts);
        if (mine !== turn) return;
        addSamples(traffic, after);
        show(traffic, details);
    } catch (error) {
        if (mine !== turn) return;
        trouble = `No news from the coordinator: ${/** @type {Error} */ (error).message}.`;
    }
    refresh(byId('trouble'), trouble);
    byId('trouble').hidden = !trouble;
    document.body.classList.toggle('stale', Boolean(trouble));
    pollLater();
    drawPictures();
}

function remember() {
    const values = new URLSearchParams(selected.map((host, i) => [FIELDS[i], host]));
    if (span.selectedIndex) values.set('span', span.value);
    history.replaceState(null, '', `#${values}`);
}

/** @param {...string} hosts */
function select(...hosts) {
    selected = hosts.filter(host => host);
    fields.forEach((field, i) => { field.value = selected[i] || ''; });
    // Selected text would hold the details as they were.
    if (byId('details').classList.contains('held')) getSelection()?.removeAllRanges();
    remember();
    poll();
}

function recall() {
    const values = new URLSearchParams(location.hash.slice(1));
    span.selectedIndex = Math.max([...span.options].findIndex(option => option.value === values.get('span')), 0);
    select(...FIELDS.map(name => values.get(name) || ''));
}

for (const field of fields) {
    field.onchange = () => select(...fields.map(each => expand(each.value, shown ? allHosts(shown.traffic) : [])));
}
span.onchange = () => {
    remember();
    drawPictures();
};
onresize = drawPictures;
onhashchange = recall;
recall();
