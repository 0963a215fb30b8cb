// SPDX-License-Identifier: GPL-2.0
// The hosts on a circle in key order, so that none moves when links do.
import { allHosts, shorten } from './names.js';
import {
    DRAINED, FAINT, FIXED, INK, MUTED, PINNED, TROUBLE, byId, colour, fixedShare, freshCanvas, rate,
} from './shared.js';
import { refresh } from './text.js';

/**
 * @typedef {import('./shared.js').Traffic} Traffic
 * @typedef {object} Strand One circuit, or one link that is made of none.
 * @property {number} a @property {number} b places on the ring
 * @property {number} lane
 * @property {string} state
 * @property {number} fill from 0 to 1
 * @property {boolean} chosen
 * @typedef {{large: boolean, chosen: boolean, lost: boolean, troubled: boolean, drained: boolean}} Marks
 */

const MOST_LABELS = 48;
const LANDMARKS = 16;
/** Among more links than this, the idle ones would hide the rest. */
const MOST_IDLE = 200;
const MOST_STRANDS = 2500;
/** A link that is less full carries only probes and acknowledgements. */
const IDLE = 0.02;
const GAUGE = 36;

/** @param {number} a @param {number} b */
function pairName(a, b) {
    return `${Math.min(a, b)} ${Math.max(a, b)}`;
}

class Ring {
    /** @param {string[]} names @param {number} margin for the labels at the sides */
    constructor(names, margin) {
        const { canvas, pen, width, height } = freshCanvas('ring');
        this.canvas = canvas;
        this.pen = pen;
        this.count = names.length;
        this.places = new Map(names.map((name, i) => [name, i]));
        this.middle = [width / 2, height / 2];
        this.radius = Math.max(Math.min(width / 2 - margin, height / 2 - 34), 60);
        this.dot = Math.min(Math.max(1.5 * this.radius / this.count, 1), 8);
    }

    /** @param {string} name @returns {number} its place, or NaN, which draws nothing */
    find(name) {
        return this.places.get(name) ?? NaN;
    }

    /** @param {number} host @param {number} out how far beyond the circle */
    place(host, out = 0) {
        const angle = 2 * Math.PI * host / this.count;
        const radius = this.radius + out;
        return [this.middle[0] + radius * Math.sin(angle), this.middle[1] - radius * Math.cos(angle)];
    }

    /** @param {MouseEvent} event @returns {number} the host there, or -1 */
    hostAt(event) {
        const [x, y] = [event.offsetX - this.middle[0], event.offsetY - this.middle[1]];
        const out = Math.hypot(x, y) - this.radius;
        if (out < -20 || out > 90 || !this.count) return -1;
        return Math.round((Math.atan2(x, -y) / (2 * Math.PI) + 1) * this.count) % this.count;
    }

    /**
     * It bends around the middle, which is the fixed network's. A host of -1 is that.
     * @param {number} a @param {number} b @param {number} lane
     */
    chord(a, b, lane = 0) {
        const [from, to] = [this.place(a), b < 0 ? this.middle : this.place(b)];
        const turn = ((b - a) / this.count + 1.5) % 1 - 0.5;
        const half = Math.cos(Math.PI * turn) * this.radius;
        const apex = Math.max(half * 0.78, GAUGE + 14 + half / 3) + 7 * lane;
        const bend = b < 0 ? to : this.place(a + turn * this.count / 2, 2 * apex - half - this.radius);
        this.pen.beginPath();
        this.pen.moveTo(from[0], from[1]);
        this.pen.quadraticCurveTo(bend[0], bend[1], to[0], to[1]);
        this.pen.stroke();
    }

    /** @param {Strand} strand @param {number} few 1 if the ring has room to spare @param {boolean} dimmed */
    drawStrand({ a, b, lane, state, fill, chosen }, few, dimmed) {
        const { pen } = this;
        const sound = state === 'up' || state === 'dark';
        pen.globalAlpha = !sound || chosen ? 1 : dimmed ? 0.2 * few : Math.min((0.55 + fill) * Math.sqrt(few), 1);
        pen.strokeStyle = !sound ? TROUBLE : chosen && fill < IDLE ? MUTED : colour(fill);
        pen.lineWidth = sound ? Math.max((chosen ? 1 : few) * (1 + 2.5 * fill), 0.6) : 2;
        pen.setLineDash(state === 'dark' || state === 'down' ? [5, 4] : []);
        this.chord(a, b, lane);
        pen.globalAlpha = 1;
        pen.setLineDash([]);
    }

    /** @param {string} ink @param {number} width @param {number} a @param {number} b */
    drawLine(ink, width, a, b) {
        this.pen.strokeStyle = ink;
        this.pen.lineWidth = width;
        this.chord(a, b);
    }

    /** @param {number} share */
    drawGauge(share) {
        const { pen, middle: [x, y] } = this;
        pen.lineWidth = 7;
        pen.fillStyle = '#fff';
        for (const [ink, part] of /** @type {[string, number][]} */ ([[FAINT, 1], [FIXED, share]])) {
            pen.strokeStyle = ink;
            pen.beginPath();
            pen.arc(x, y, GAUGE, -Math.PI / 2, (2 * part - 0.5) * Math.PI);
            if (ink === FAINT) pen.fill();
            pen.stroke();
        }
        pen.textAlign = 'center';
        pen.fillStyle = MUTED;
        pen.fillText('fixed', x, y + 12);
        pen.font = 'bold 17px system-ui, sans-serif';
        pen.fillStyle = INK;
        pen.fillText(`${Math.round(100 * share)}%`, x, y - 6);
    }

    /** @param {number} host @param {string} label @param {Marks} marks */
    drawHost(host, label, { large, chosen, lost, troubled, drained }) {
        const { pen } = this;
        const [x, y] = this.place(host);
        const size = Math.max(this.dot, large || chosen || troubled || drained ? 4 : 0);
        pen.fillStyle = pen.strokeStyle = troubled || lost ? TROUBLE : chosen ? FIXED : INK;
        pen.lineWidth = 2.5;
        pen.beginPath();
        if (lost) {
            for (const side of [-size, size]) {
                pen.moveTo(x - size, y - side);
                pen.lineTo(x + size, y + side);
            }
            pen.stroke();
        } else {
            if (large) pen.rect(x - size, y - size, 2 * size, 2 * size);
            else pen.arc(x, y, size, 0, 2 * Math.PI);
            pen.fill();
        }
        if (drained) {
            pen.strokeStyle = DRAINED;
            pen.beginPath();
            pen.arc(x, y, size + 4, 0, 2 * Math.PI);
            pen.stroke();
        }
        const [left, top] = this.place(host, this.dot + 14);
        pen.font = `${chosen ? 'bold ' : ''}12px system-ui, sans-serif`;
        pen.textAlign = Math.abs(x - this.middle[0]) < 20 ? 'center' : x < this.middle[0] ? 'right' : 'left';
        pen.fillText(label, left, top);
    }
}

/**
 * @param {Ring} ring @param {Traffic} traffic @param {Set<string>} chosen pairs
 * @param {number} most what fills a link that has no rate
 * @returns {Strand[]} those that matter most come last
 */
function listStrands(ring, { links, nodes }, chosen, most) {
    // Equals are shuffled, or the links that are left out would all be on one side.
    const weight = (/** @type {Strand} */ { a, b, fill, chosen: stressed, state }) =>
        fill + (a * 7919 + b * 104729) % 997 / 1e6 + 2 * Number(stressed) + 4 * Number(!['up', 'dark'].includes(state));
    return links.flatMap(([from, to, , capacity, , up, delivered, circuits]) => {
        const [a, b] = [ring.find(nodes[from]), ring.find(nodes[to])];
        /** @type {import('./shared.js').Lane[]} */
        const lanes = circuits.length ? circuits : [[up ? 'up' : 'dark', delivered]];
        return lanes.map(([state, bits], lane) =>
            ({ a, b, lane, state, fill: Math.min(bits / (capacity || most || 1), 1), chosen: chosen.has(pairName(a, b)) }));
    }).sort((x, y) => weight(x) - weight(y));
}

/** @param {Ring} ring @param {Traffic} traffic @param {import('./shared.js').Focus} focus @returns {string} the legend */
function drawLinks(ring, traffic, focus) {
    const most = traffic.links.reduce((m, link) => Math.max(m, link[6]), 0);
    const chosen = new Set(focus.edges.map(([a, b]) => pairName(ring.find(a), b === null ? -1 : ring.find(b))));
    const all = listStrands(ring, traffic, chosen, most);
    const shown = all.filter(({ chosen: stressed, fill, state }) =>
        all.length <= MOST_IDLE || stressed || fill >= IDLE || state !== 'up').slice(-MOST_STRANDS);
    const few = Math.min(Math.sqrt(60 / (shown.length || 1)), 1);

    for (const { a, b } of traffic.orders?.pins || []) ring.drawLine(PINNED, 10, ring.find(a), ring.find(b));
    for (const strand of shown) ring.drawStrand(strand, few, focus.hosts.length > 0);
    for (const [from, to] of focus.edges) {
        if (to === null) ring.drawLine(FIXED, 2.5, ring.find(from), -1);
    }
    return (traffic.links.some(link => link[3]) ? 'full' : rate(most)) +
        (shown.length < all.length ? `; the busiest ${shown.length} of ${all.length} links` : '');
}

/** @param {Traffic} traffic */
function explainMarks({ links, hubs, lost, orders, problems }) {
    return [
        [links.some(link => !link[5]), 'dashed is dark or down'], [problems.length, 'red is a problem'],
        [hubs.length, 'a square is large'], [lost.length, 'a cross is lost'],
        [orders?.pins.length, 'green is pinned'], [orders?.drains.length, 'a ring is drained'],
    ].map(([there, text]) => (there ? `; ${text}` : '')).join('');
}

/**
 * @param {Traffic} traffic
 * @param {import('./shared.js').Focus} focus
 * @param {(host: string) => void} choose called with '' for a click on nothing
 */
export function drawRing(traffic, focus, choose) {
    const names = allHosts(traffic);
    const labels = shorten(names);
    const ring = new Ring(names, labels.every(label => label.length <= 6) ? 60 : 100);
    const step = names.length > MOST_LABELS ? Math.ceil(names.length / LANDMARKS) : 1;
    const [large, lost, troubled, drained] = [
        traffic.hubs.map(hub => traffic.nodes[hub]),
        traffic.lost.map(({ key }) => key),
        traffic.problems.filter(({ hosts }) => hosts.length === 1).map(({ hosts }) => hosts[0]),
        (traffic.orders?.drains || []).map(({ host }) => host),
    ].map(list => new Set(list));
    // A landmark gives way to a selected host, whose label it would cover.
    const crowded = (/** @type {number} */ host) =>
        focus.hosts.some(name => step > 1 && Math.abs(ring.find(name) - host) < step / 2);

    refresh(byId('ring-scale'), drawLinks(ring, traffic, focus) + explainMarks(traffic));
    ring.drawGauge(fixedShare(traffic));
    names.map((name, i) => ({
        i,
        marks: {
            large: large.has(name), chosen: focus.hosts.includes(name), lost: lost.has(name),
            troubled: troubled.has(name), drained: drained.has(name),
        },
    })).sort((x, y) => Number(Object.values(x.marks).includes(true)) - Number(Object.values(y.marks).includes(true)))
        .forEach(({ i, marks }) =>
            ring.drawHost(i, marks.chosen || (i % step === 0 && !crowded(i)) ? labels[i] : '', marks));
    ring.canvas.onclick = event => choose(names[ring.hostAt(event)] || '');
    ring.canvas.onmousemove = event => {
        ring.canvas.title = names[ring.hostAt(event)] || '';
    };
}
