// SPDX-License-Identifier: GPL-2.0
// What each pair delivers, as a matrix. Where hosts outnumber the cells, a cell is its busiest pair.
import { allHosts, shorten } from './names.js';
import { MUTED, byId, colour, freshCanvas, rate } from './shared.js';
import { refresh } from './text.js';

const LEAST_CELL = 3;
const MARGIN = { left: 48, top: 16 };

/**
 * @param {import('./shared.js').Traffic} traffic
 * @param {(src: string, dst: string) => void} choose
 */
export function drawHeat(traffic, choose) {
    const { canvas, pen, width, height } = freshCanvas('heat');
    const { nodes, demand } = traffic;
    const side = Math.max(Math.min(width - MARGIN.left, height - MARGIN.top), LEAST_CELL);
    const cells = Math.max(Math.min(nodes.length, Math.floor(side / LEAST_CELL)), 1);
    const size = side / cells;
    const left = Math.max((width - side) / 2, MARGIN.left);
    const cellOf = (/** @type {number} */ host) => Math.floor(host * cells / nodes.length);
    const most = demand.length ? demand[0][3] : 0;
    /** @type {Map<number, import('./shared.js').Pair>} */
    const busiest = new Map();

    pen.fillStyle = '#f3f4f6';
    pen.fillRect(left, MARGIN.top, side, side);
    for (const pair of demand) {
        const [row, column] = [cellOf(pair[0]), cellOf(pair[1])];
        if (!pair[3] || busiest.has(row * cells + column)) continue;
        busiest.set(row * cells + column, pair);
        pen.fillStyle = colour(pair[3] / (most || 1));
        pen.fillRect(left + column * size, MARGIN.top + row * size, size - Number(size > 6), size - Number(size > 6));
    }

    pen.fillStyle = MUTED;
    pen.font = '10px system-ui, sans-serif';
    const cut = nodes.length ? allHosts(traffic)[0].length - shorten(allHosts(traffic))[0].length : 0;
    const labels = nodes.map(name => name.slice(cut));
    const room = pen.measureText(labels[labels.length - 1] || '').width + 6;
    labels.forEach((label, host) => {
        const at = (cellOf(host) + 0.5) * size;
        pen.textAlign = 'right';
        if (host % Math.ceil(12 * nodes.length / side) === 0) pen.fillText(label, left - 4, MARGIN.top + at);
        pen.textAlign = 'center';
        if (host % Math.ceil(room * nodes.length / side) === 0) pen.fillText(label, left + at, MARGIN.top - 7);
    });
    refresh(byId('heat-scale'), rate(most));

    /** @param {MouseEvent} event */
    const pairAt = event => {
        const [row, column] = [event.offsetY - MARGIN.top, event.offsetX - left].map(at => Math.floor(at / size));
        if (Math.min(row, column) < 0 || Math.max(row, column) >= cells) return undefined;
        return busiest.get(row * cells + column) ||
            (cells === nodes.length && row !== column ? [row, column, 0, 0] : undefined);
    };
    canvas.onclick = event => {
        const pair = pairAt(event);
        if (pair) choose(nodes[pair[0]], nodes[pair[1]]);
    };
    canvas.onmousemove = event => {
        const pair = pairAt(event);
        canvas.title = pair ? `${nodes[pair[0]]} → ${nodes[pair[1]]}: ${rate(pair[3])}` : '';
    };
}
