// SPDX-License-Identifier: GPL-2.0
// Words for what is selected, and the links that the ring should stress for it.
import { element, rate } from './shared.js';

/**
 * @typedef {import('./shared.js').Traffic} Traffic
 * @typedef {{parts: HTMLElement[], edges: [string, string | null][]}} Details
 * @typedef {(src: string, dst: string) => void} Choose
 * @typedef {{owner: string, large: boolean, positions: {key: string, host: string, depth: number}[]}} Tree
 * @typedef {{neighbour: string | null, lane: number, weight: number}} Way
 * @typedef {{src: string, dst: string, fixed_network: boolean, path: string[], ways: Way[]}} Route
 */

/** @param {string} text @param {() => void} action */
function button(text, action) {
    const made = element('button', text);
    made.onclick = action;
    return made;
}

/** @param {Traffic} traffic @param {Choose} choose @returns {Details} */
export function busiestPairs(traffic, choose) {
    const rows = traffic.demand.slice(0, 20).map(([a, b, bits]) => {
        const [src, dst] = [traffic.nodes[a], traffic.nodes[b]];
        return element('li', button(`${src} → ${dst}`, () => choose(src, dst)), ` ${rate(bits)}`);
    });
    return { parts: [element('p', rows.length ? 'The busiest pairs:' : 'No traffic.'), element('ul', ...rows)], edges: [] };
}

/** @param {Traffic} traffic @param {string} host @param {Choose} choose @returns {Details} */
function neighbours(traffic, host, choose) {
    const at = traffic.nodes.indexOf(host);
    /** @type {Details['edges']} */
    const edges = [];
    const rows = traffic.links.filter(link => link[0] === at || link[1] === at).map(([a, b, load, , lanes]) => {
        const far = traffic.nodes[a + b - at];
        edges.push([host, far]);
        return element('li', button(far, () => choose(host, far)),
            ` ${rate(load)}${lanes > 1 ? ` on ${lanes} circuits` : ''}`);
    });
    const title = `${host} has no ego-tree${rows.length ? '. Its links:' : ', and no links.'}`;
    return { parts: [element('p', title), element('ul', ...rows)], edges };
}

/** @param {Traffic} traffic @param {Tree} tree @param {Choose} choose @returns {Details} */
export function egoTree(traffic, tree, choose) {
    if (!tree.positions.length) return neighbours(traffic, tree.owner, choose);
    const above = [{ host: tree.owner, list: element('ul') }];
    /** @type {Details['edges']} */
    const edges = [];
    for (const { key, host, depth } of tree.positions) {
        const parent = above[depth - 1];
        above[depth] = { host, list: element('ul') };
        parent.list.append(element('li', button(key, () => choose(tree.owner, key)),
            host === key ? '' : ` at the helper ${host}`, above[depth].list));
        if (host !== parent.host) edges.push([parent.host, host]);
    }
    return { parts: [element('p', `The ego-tree of ${tree.owner}:`), above[0].list], edges };
}

/** @param {Traffic} traffic @param {Route} route @returns {Details} */
export function ways(traffic, route) {
    const { src, dst, path } = route;
    const pair = traffic.demand.find(([a, b]) => traffic.nodes[a] === src && traffic.nodes[b] === dst);
    const steps = route.fixed_network ? [...path, 'the fixed network', dst] : path;
    /** @type {Details['edges']} */
    const edges = path.slice(1).map((host, i) => [path[i], host]);
    const rows = route.ways.map(({ neighbour, lane, weight }) => {
        edges.push([src, neighbour]);
        if (neighbour === null) edges.push([dst, null]);
        return element('li', neighbour === null ? 'the fixed network' : `circuit ${lane + 1} to ${neighbour}`,
            `, weight ${rate(1000 * weight)}`);
    });
    if (route.fixed_network) edges.push([path[path.length - 1], null], [dst, null]);
    return {
        parts: [element('p', `${steps.join(' → ')}, sending ${rate(pair ? pair[2] : 0)}.${rows.length ? ' Its ways:' : ''}`),
            element('ul', ...rows)],
        edges,
    };
}
