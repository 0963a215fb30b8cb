// SPDX-License-Identifier: GPL-2.0
// The hosts on a circle in key order, so that none moves when links do.
import { FAINT, FIXED, INK, MUTED, byId, colour, fixedShare, freshCanvas, rate, shorten } from './shared.js';

/** @typedef {import('./shared.js').Traffic} Traffic */
/** @typedef {import('./shared.js').Link} Link */

const MOST_LABELS = 48;
const LANDMARKS = 16;
const MOST_LINKS = 2500;
const GAUGE = 36;

class Ring {
    /** @param {Traffic} traffic */
    constructor(traffic) {
        const { canvas, pen, width, height } = freshCanvas('ring');
        this.canvas = canvas;
        this.pen = pen;
        this.count = traffic.nodes.length;
        this.middle = [width / 2, height / 2];
        this.radius = Math.max(Math.min(width / 2 - 100, height / 2 - 34), 60);
        this.dot = Math.min(Math.max(1.5 * this.radius / this.count, 1), 8);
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

    /** @param {Link[]} links @param {boolean} dimmed @returns {string} what full colour means */
    drawLinks(links, dimmed) {
        const most = links.reduce((m, link) => Math.max(m, link[2]), 0);
        const fill = (/** @type {Link} */ link) => link[2] / (link[3] * link[4] || most || 1);
        const shown = links.slice().sort((x, y) => fill(x) - fill(y)).slice(-MOST_LINKS);
        const few = Math.min(Math.sqrt(120 / (shown.length || 1)), 1);
        for (const link of shown) {
            this.pen.globalAlpha = (dimmed ? 0.3 : 1) * Math.min(few + fill(link), 1);
            this.pen.strokeStyle = colour(fill(link));
            this.pen.lineWidth = Math.max(few * (1.5 + 2 * Math.min(fill(link), 1)), 0.5);
            this.pen.setLineDash(link[5] ? [] : [4, 4]);
            for (let lane = 0; lane < link[4]; lane++) this.chord(link[0], link[1], lane);
        }
        this.pen.globalAlpha = 1;
        this.pen.setLineDash([]);
        return (links.some(link => link[3]) ? 'full; dashed is dark' : rate(most)) +
            (shown.length < links.length ? `; the busiest ${shown.length} of ${links.length} links` : '');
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

    /** @param {number} host @param {string} label @param {boolean} hub @param {boolean} chosen */
    drawHost(host, label, hub, chosen) {
        const { pen } = this;
        const [x, y] = this.place(host);
        const size = Math.max(this.dot, hub || chosen ? 4 : 0);
        pen.fillStyle = chosen ? FIXED : INK;
        pen.beginPath();
        if (hub) pen.rect(x - size, y - size, 2 * size, 2 * size);
        else pen.arc(x, y, size, 0, 2 * Math.PI);
        pen.fill();
        const [left, top] = this.place(host, this.dot + 12);
        pen.font = `${chosen ? 'bold ' : ''}12px system-ui, sans-serif`;
        pen.textAlign = Math.abs(x - this.middle[0]) < 20 ? 'center' : x < this.middle[0] ? 'right' : 'left';
        pen.fillText(label, left, top);
    }
}

/**
 * @param {Traffic} traffic
 * @param {import('./shared.js').Focus} focus
 * @param {(host: string) => void} choose called with '' for a click on nothing
 */
export function drawRing(traffic, focus, choose) {
    const ring = new Ring(traffic);
    const places = new Map(traffic.nodes.map((name, i) => [name, i]));
    const fits = traffic.nodes.length <= 24 && traffic.nodes.every(name => name.length <= 15);
    const labels = fits ? traffic.nodes : shorten(traffic.nodes);
    const step = traffic.nodes.length > MOST_LABELS ? Math.ceil(traffic.nodes.length / LANDMARKS) : 1;
    const hubs = new Set(traffic.hubs);

    byId('ring-scale').textContent = ring.drawLinks(traffic.links, focus.edges.length > 0) +
        (hubs.size ? '; a square is a hub' : '');
    ring.pen.lineWidth = focus.edges.length > 100 ? 0.7 : 2.5;
    for (const [from, to] of focus.edges) {
        const [a, b] = [places.get(from), to === null ? -1 : places.get(to)];
        ring.pen.strokeStyle = to === null ? FIXED : INK;
        if (a !== undefined && b !== undefined) ring.chord(a, b);
    }
    ring.drawGauge(fixedShare(traffic));
    traffic.nodes.forEach((name, i) => {
        const chosen = focus.hosts.includes(name);
        ring.drawHost(i, chosen || i % step === 0 ? labels[i] : '', hubs.has(i), chosen);
    });
    ring.canvas.onclick = event => choose(traffic.nodes[ring.hostAt(event)] || '');
    ring.canvas.onmousemove = event => {
        ring.canvas.title = traffic.nodes[ring.hostAt(event)] || '';
    };
}
