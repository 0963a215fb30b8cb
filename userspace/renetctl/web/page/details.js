// SPDX-License-Identifier: GPL-2.0
// Words for what is selected, and the links that the ring should stress for it.
import { listProblems } from './notices.js';
import { counted, rate } from './shared.js';
import { button, element, keyed } from './text.js';

/**
 * @typedef {import('./shared.js').Traffic} Traffic
 * @typedef {import('./shared.js').Choose} Choose
 * @typedef {{parts: HTMLElement[], edges: [string, string | null][]}} Details
 * @typedef {{owner: string, large: boolean, positions: {key: string, host: string, depth: number}[]}} Tree
 * @typedef {{neighbour: string | null, lane: number, weight: number, relays?: number, trouble?: string | null}} Way
 * @typedef {{src: string, dst: string, fixed_network: boolean, path: string[], ways: Way[],
 *   problems?: import('./shared.js').Problem[]}} Route
 */

const MOST_PAIRS = 20;

/** @param {string} key @param {(Node | string)[]} cells @param {number[]} rates */
function row(key, cells, rates) {
    return keyed(key, element('tr', ...cells.map(cell => element('td', cell)),
        ...rates.map(bits => element('td.rate', isNaN(bits) ? '' : rate(bits)))));
}

/** @param {string[]} words @param {string[]} rates the headings @param {HTMLElement[]} rows */
function table(words, rates, rows) {
    return keyed(words[0], element('table', element('tr', ...words.map(text => element('th', text)),
        ...rates.map(text => element('th.rate', text))), ...rows));
}

/** @param {Traffic} traffic @param {Choose} choose @returns {Details} */
export function busiestPairs(traffic, choose) {
    const rows = traffic.demand.filter(pair => pair[3]).slice(0, MOST_PAIRS).map(([a, b, , delivered]) => {
        const [src, dst] = [traffic.nodes[a], traffic.nodes[b]];
        return row(`${src} ${dst}`, [button(`${src} → ${dst}`, () => choose(src, dst))], [delivered]);
    });
    const part = rows.length ? table(['Busiest pairs'], ['delivered'], rows) : element('p', 'No traffic.');
    return { parts: [part], edges: [] };
}

/** @param {import('./shared.js').Host} host @param {Choose} choose */
function linkTable({ key, links }, choose) {
    if (!links.length) return element('p', 'It has no links.');
    return table(['Links', 'port', 'state'], ['out', 'in'], links.map(link => row(`${link.to} ${link.lane}`, [
        element('span', button(link.to, () => choose(key, link.to)), link.lane === undefined ? '' : ` lane ${link.lane}`),
        (link.port || '').replace(`${key}/`, ''),
        element(['up', 'dark'].includes(link.state) ? 'span' : 'span.problem', link.state),
    ], [link.out, link.in])));
}

/** @param {import('./shared.js').Host} host @param {Choose} choose */
function partnerTable({ key, partners }, choose) {
    if (!partners.length) return element('p', 'It has no traffic of its own.');
    return table(['Busiest partners'], ['out', 'in'], partners.map(partner => row(partner.key, [
        button(partner.key, () => (partner.out < partner.in ? choose(partner.key, key) : choose(key, partner.key))),
    ], [partner.out, partner.in])));
}

/** @param {Tree} tree @param {Choose} choose @returns {Details} */
function egoTree(tree, choose) {
    const above = [{ host: tree.owner, list: keyed('tree', element('ul')) }];
    /** @type {Details['edges']} */
    const edges = [];
    for (const { key, host, depth } of tree.positions) {
        const parent = above[depth - 1];
        above[depth] = { host, list: element('ul') };
        parent.list.append(keyed(key, element('li', button(key, () => choose(tree.owner, key)),
            host === key ? '' : ` (helper ${host})`, above[depth].list)));
        if (host !== parent.host) edges.push([parent.host, host]);
    }
    return { parts: tree.positions.length ? [element('h3', `The ego-tree of ${tree.owner}`), above[0].list] : [], edges };
}

/** @param {Traffic} traffic @param {string} name @param {Choose} choose */
export function problemsOf(traffic, name, choose) {
    return keyed('problems', element('ul.notices',
        ...listProblems(traffic.problems.filter(({ hosts }) => hosts.includes(name)), choose)));
}

/** @param {Traffic} traffic @param {Tree} tree @param {Choose} choose @returns {Details} */
export function hostDetails(traffic, tree, choose) {
    const host = traffic.host || { key: tree.owner, links: [], partners: [] };
    const { parts, edges } = egoTree(tree, choose);
    for (const link of host.links) edges.push([host.key, link.to]);
    return {
        parts: [element('p', `${host.key} is ${tree.large ? 'large' : 'small'}.`), linkTable(host, choose),
            problemsOf(traffic, host.key, choose), partnerTable(host, choose), ...parts],
        edges,
    };
}

/** @param {Way} way */
function wayItem({ neighbour, lane, weight, relays, trouble }) {
    const name = neighbour === null ? 'fixed network' : `${neighbour} lane ${lane}`;
    return keyed(name, element('li', `${name}, weight ${rate(1000 * weight)}`,
        relays ? `, ${counted(relays, 'relay')}` : '', trouble ? element('span.problem', `, ${trouble}`) : ''));
}

/** @param {Traffic} traffic @param {Route} route @param {Choose} choose @returns {Details} */
export function pairDetails(traffic, route, choose) {
    const { src, dst, path, ways } = route;
    const pair = traffic.demand.find(([a, b]) => traffic.nodes[a] === src && traffic.nodes[b] === dst);
    const steps = route.fixed_network ? [...path, 'fixed network', dst] : path;
    /** @type {Details['edges']} */
    const edges = path.slice(1).map((host, i) => [path[i], host]);
    for (const { neighbour } of ways) {
        edges.push([src, neighbour]);
        if (neighbour === null) edges.push([dst, null]);
    }
    if (route.fixed_network) edges.push([path[path.length - 1], null], [dst, null]);
    return {
        parts: [element('p', `${steps.join(' → ')}, delivering ${rate(pair ? pair[3] : 0)}.`),
            keyed('problems', element('ul.notices', ...listProblems(route.problems || [], choose))),
            ...ways.length ? [element('h3', 'Its ways'), element('ul', ...ways.map(wayItem))] : []],
        edges,
    };
}
