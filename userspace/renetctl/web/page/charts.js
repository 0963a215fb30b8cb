// SPDX-License-Identifier: GPL-2.0
// The last minute of throughput, hops and link changes. A gap is a time with no answer.
import { BLUE, FAINT, FIXED, MUTED, byId, freshCanvas, rate } from './shared.js';

/** @typedef {{time: number, all: number, fixed: number, hops: number, changes: number}} Sample */

const SPAN = 60;
const GAP = 5;
/** @type {Sample[]} */
const samples = [];
/** @type {{time: number, traffic: import('./shared.js').Traffic} | undefined} */
let last;

/** @param {import('./shared.js').Traffic} traffic */
export function addSample(traffic) {
    const time = performance.now() / 1000;
    if (last && last.traffic.epoch === traffic.epoch && traffic.seconds) {
        const changes = (traffic.link_changes - last.traffic.link_changes) / (time - last.time);
        samples.push({ time, all: traffic.throughput, fixed: traffic.fixed_network, hops: traffic.hops, changes });
    }
    while (samples.length && samples[0].time < time - SPAN) samples.shift();
    last = { time, traffic };
}

/**
 * The least of 1, 2, 4, 6, 8, 10, 20... that is at least the value.
 * @param {number} value
 */
function roundUp(value) {
    const unit = 10 ** Math.floor(Math.log10(value));
    return unit * ([1, 2, 4, 6, 8].find(step => step * unit >= value) || 10);
}

/**
 * @param {string} id
 * @param {[keyof Sample, string][]} series each with its colour; the first is the highest
 * @param {(value: number) => string} format
 */
function drawChart(id, series, format) {
    const { pen, width, height } = freshCanvas(id);
    const top = roundUp(Math.max(...samples.map(sample => sample[series[0][0]]), 1));
    const left = Math.max(...[top, top / 2].map(value => pen.measureText(format(value)).width)) + 8;
    const now = performance.now() / 1000;
    const x = (/** @type {Sample} */ sample) => Math.max(width - (now - sample.time) / SPAN * (width - left), left);
    const y = (/** @type {number} */ value) => 8 + (1 - value / top) * (height - 26);

    pen.textAlign = 'right';
    for (const value of [0, top / 2, top]) {
        pen.fillStyle = FAINT;
        pen.fillRect(left, y(value), width, 1);
        pen.fillStyle = MUTED;
        pen.fillText(format(value), left - 6, y(value));
    }
    pen.fillText('now', width, height - 7);
    pen.textAlign = 'left';
    pen.fillText(`−${SPAN} s`, left, height - 7);
    pen.lineWidth = 2;
    for (const [key, ink] of series) {
        pen.strokeStyle = ink;
        pen.beginPath();
        samples.forEach((sample, i) => {
            if (i && sample.time - samples[i - 1].time < GAP) pen.lineTo(x(sample), y(sample[key]));
            else pen.moveTo(x(sample), y(sample[key]));
        });
        pen.stroke();
    }
}

export function drawCharts() {
    const now = samples[samples.length - 1];
    drawChart('throughput', [['all', BLUE], ['fixed', FIXED]], rate);
    drawChart('hops', [['hops', BLUE]], String);
    drawChart('changes', [['changes', BLUE]], String);
    if (!now) return;
    byId('throughput-now').textContent = `${rate(now.all)}; on the fixed network (purple), ${rate(now.fixed)}`;
    byId('hops-now').textContent = now.hops ? now.hops.toFixed(2) : '';
    byId('changes-now').textContent = `${now.changes.toFixed(1)} a second`;
}
