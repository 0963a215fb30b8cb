// SPDX-License-Identifier: GPL-2.0
// What the parts of the page share.

/**
 * @typedef {[string, number]} Lane a circuit's state, and what its busier direction delivers
 * @typedef {[number, number, number, number, number, boolean, number, Lane[]]} Link
 *   two hosts, what is sent, a circuit's rate or 0, the circuits, whether all are up,
 *   what is delivered, and each circuit
 * @typedef {[number, number, number, number]} Pair two hosts, what is sent, and what is delivered
 * @typedef {{kind: string, hosts: string[], text: string}} Problem
 * @typedef {{to: string, lane?: number, port?: string | null, rate?: number, state: string,
 *   trouble?: string | null, out: number, in: number}} HostLink
 * @typedef {{key: string, links: HostLink[], partners: {key: string, out: number, in: number}[]}} Host
 * @typedef {object} Orders
 * @property {{a: string, b: string, circuits: number, exclusive: boolean, ready: boolean}[]} pins
 * @property {{host: string, port: string, device: string | null, ready: boolean}[]} drains
 * @property {{name: string, by: string, hosts: number, pairs: number, weight: number,
 *   ends_in: number | null, tied: boolean, ready: boolean}[]} reservations
 * @typedef {object} Traffic The coordinator's answer. Hosts are places in nodes; rates are in bit/s.
 * @property {string} network
 * @property {string} policy
 * @property {number} epoch
 * @property {number} now the coordinator's clock, in ms
 * @property {number} seconds
 * @property {number} link_changes
 * @property {string[]} nodes
 * @property {number[]} hubs
 * @property {Link[]} links
 * @property {Pair[]} demand
 * @property {number} throughput what is sent
 * @property {number} fixed_network
 * @property {number} hops
 * @property {{rate: number, fixed_rate: number, gain: number | null, unmetered: number}} delivery
 * @property {number[][]} timeline
 * @property {Problem[]} problems
 * @property {number} problem_count
 * @property {{key: string}[]} lost
 * @property {Orders} [orders]
 * @property {Host | null} host the one that was asked for
 * @typedef {object} Focus
 * @property {string[]} hosts
 * @property {[string, string | null][]} edges null is the fixed network
 * @typedef {(...hosts: string[]) => void} Choose
 */

export const INK = '#1c2430';
export const MUTED = '#586274';
export const FAINT = '#dde2ea';
export const FIXED = '#8a6bbe';
export const BLUE = '#2f7fc1';
export const TROUBLE = '#c5281c';
export const PINNED = '#8fd6a4';
export const DRAINED = '#d98a00';
// Red is kept for trouble.
const RAMP = [[195, 204, 217], [95, 176, 222], [36, 108, 190], [14, 42, 112]];

/** @param {string} id */
export function byId(id) {
    return /** @type {HTMLElement} */ (document.getElementById(id));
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

/** @param {number} count @param {string} noun */
export function counted(count, noun) {
    return `${count} ${noun}${count === 1 ? '' : 's'}`;
}

/** @param {Traffic} traffic */
export function fixedShare({ delivery }) {
    return delivery.rate ? delivery.fixed_rate / delivery.rate : 0;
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
