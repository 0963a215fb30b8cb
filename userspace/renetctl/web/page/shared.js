// SPDX-License-Identifier: GPL-2.0
// What the parts of the page share. Text enters it only as text nodes, or on a canvas.

/**
 * @typedef {[number, number, number, number, number, boolean]} Link
 *   two hosts, the load, a circuit's rate or 0, the circuits, and whether all are up
 * @typedef {object} Traffic The coordinator's answer. Hosts are places in nodes.
 * @property {string} network
 * @property {string} policy
 * @property {number} epoch
 * @property {number} seconds
 * @property {number} link_changes
 * @property {string[]} nodes
 * @property {number[]} hubs
 * @property {Link[]} links
 * @property {[number, number, number][]} demand
 * @property {number} throughput
 * @property {number} fixed_network
 * @property {number} hops
 * @typedef {object} Focus
 * @property {string[]} hosts
 * @property {[string, string | null][]} edges null is the fixed network
 */

export const INK = '#1c2430';
export const MUTED = '#586274';
export const FAINT = '#dde2ea';
export const FIXED = '#8a6bbe';
export const BLUE = '#2f7fc1';
const RAMP = [[195, 204, 217], [47, 127, 193], [227, 155, 30], [197, 40, 28]];

/** @param {string} id */
export function byId(id) {
    return /** @type {HTMLElement} */ (document.getElementById(id));
}

/** @param {string} tag @param {...(Node | string)} children */
export function element(tag, ...children) {
    const made = document.createElement(tag);
    made.append(...children);
    return made;
}

/** @param {number} share from 0 to 1 */
export function colour(share) {
    const at = Math.min(Math.max(share, 0), 0.999) * (RAMP.length - 1);
    const low = Math.floor(at);
    return `rgb(${RAMP[low].map((v, i) => Math.round(v + (RAMP[low + 1][i] - v) * (at - low)))})`;
}

/** @param {number} bits a second */
export function rate(bits) {
    const power = Math.min(Math.floor(Math.log10(Math.max(bits, 1) * 1.0005) / 3), 4);
    return `${Number((bits / 1000 ** power).toPrecision(3))} ${['', 'k', 'M', 'G', 'T'][power]}bit/s`;
}

/** @param {Traffic} traffic */
export function fixedShare(traffic) {
    return traffic.throughput ? traffic.fixed_network / traffic.throughput : 0;
}

/**
 * The names without the parts that all begin with.
 * @param {string[]} names
 */
export function shorten(names) {
    const [first, last] = [names[0] || '', names[names.length - 1] || ''];
    let cut = 0;
    for (let i = 0; i < first.length && first[i] === last[i]; i++) {
        if ('.:'.includes(first[i]) && names.every(name => name[i] === first[i])) cut = i;
    }
    return names.map(name => name.slice(cut));
}

/**
 * Clears a canvas, and fits it to its place.
 * @param {string} id
 */
export function freshCanvas(id) {
    const canvas = /** @type {HTMLCanvasElement} */ (byId(id));
    const [width, height] = [canvas.clientWidth, canvas.clientHeight];
    canvas.width = width * devicePixelRatio;
    canvas.height = height * devicePixelRatio;
    const pen = /** @type {CanvasRenderingContext2D} */ (canvas.getContext('2d'));
    pen.scale(devicePixelRatio, devicePixelRatio);
    pen.font = '12px system-ui, sans-serif';
    pen.textAlign = 'center';
    pen.textBaseline = 'middle';
    return { canvas, pen, width, height };
}
