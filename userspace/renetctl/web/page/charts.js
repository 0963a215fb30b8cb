// SPDX-License-Identifier: GPL-2.0
// Up to an hour of throughput, hops and link changes. A gap is a time of which nothing is known.
import { BLUE, FAINT, FIXED, MUTED, byId, freshCanvas, rate } from './shared.js';
import { element, refresh } from './text.js';

/** @typedef {{time: number, all: number, fixed: number, alone: number, hops: number, changes: number}} Sample */

const SHORTEST_SPAN = 60;
const LONGEST_SPAN = 3600;
const GAP = 4;
/** Pixels for each point of a line. The samples that fall on one are averaged. */
const GRAIN = 2;
/** @type {Sample[]} */
let samples = [];
/** How far the page has read which coordinator's timeline. */
let known = { epoch: 0, time: 0 };

/** What to ask for as "after". */
export function samplesKnown() {
    return known.time;
}

/** @param {import('./shared.js').Traffic} traffic @param {number} after what was asked for */
export function addSamples(traffic, after) {
    const now = performance.now() / 1000;
    if (traffic.epoch !== known.epoch) {
        // Another coordinator has another clock, so ask it for all that it has.
        known = { epoch: traffic.epoch, time: 0 };
        if (after) return;
    }
    const fresh = traffic.timeline.filter(([time]) => time > known.time);
    if (!fresh.length) return;
    known.time = fresh[fresh.length - 1][0];
    const added = fresh.map(([time, all, fixed, alone, hops, changes]) =>
        ({ time: now - (traffic.now - time) / 1000, all, fixed, alone, hops, changes }));
    samples = [...samples.filter(({ time }) => time > now - LONGEST_SPAN && time < added[0].time), ...added];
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
 * @param {keyof Sample} key @param {number} from @param {number} step seconds for each point
 * @returns {{time: number, value: number, joined: boolean}[]}
 */
function line(key, from, step) {
    const points = [];
    let count = 0;
    let last = -Infinity;
    for (const sample of samples.filter(({ time }) => time >= from)) {
        if (Math.floor(sample.time / step) !== Math.floor(last / step)) {
            points.push({ time: sample.time, value: 0, joined: sample.time - last < GAP });
            count = 0;
        }
        const point = points[points.length - 1];
        point.value += (sample[key] - point.value) / ++count;
        last = sample.time;
    }
    return points;
}

/**
 * @param {string} id @param {number} span in seconds
 * @param {[keyof Sample, string][]} series each with its colour, from the back to the front
 * @param {(value: number) => string} format
 */
function drawChart(id, span, series, format) {
    const { pen, width, height } = freshCanvas(id);
    const from = performance.now() / 1000 - span;
    const lines = series.map(([key]) => line(key, from, GRAIN * span / (width || 1)));
    const top = roundUp(Math.max(...lines.flat().map(point => point.value), 1));
    const left = Math.max(...[top, top / 2].map(value => pen.measureText(format(value)).width)) + 8;
    const x = (/** @type {number} */ time) => left + (time - from) / span * (width - left);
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
    pen.fillText(`${span / 60} min ago`, left, height - 7);
    pen.lineWidth = 2;
    pen.lineCap = pen.lineJoin = 'round';
    lines.forEach((points, i) => {
        pen.strokeStyle = series[i][1];
        pen.beginPath();
        for (const { time, value, joined } of points) {
            if (!joined) pen.moveTo(x(time) - 0.1, y(value));
            pen.lineTo(x(time), y(value));
        }
        pen.stroke();
    });
}

/** @param {Sample} now */
function caption(now) {
    refresh(byId('throughput-now'), element('span.all', rate(now.all)), ', of which ',
        element('span.fixed', `${rate(now.fixed)} on the fixed network`),
        ...now.alone ? ['; ', element('span.alone', `that alone would give about ${rate(now.alone)}`)] : []);
    refresh(byId('hops-now'), now.hops ? now.hops.toFixed(2) : '');
    refresh(byId('changes-now'), `${now.changes.toFixed(1)} a second`);
}

/** @param {number} longest the most seconds to show */
export function drawCharts(longest) {
    const age = samples.length ? performance.now() / 1000 - samples[0].time : 0;
    const span = Math.min(Math.max(60 * Math.ceil(age / 60), SHORTEST_SPAN), longest);
    /** @type {[keyof Sample, string][]} */
    const estimate = samples.some(sample => sample.alone) ? [['alone', '#aab2c0']] : [];
    drawChart('throughput', span, [...estimate, ['fixed', FIXED], ['all', BLUE]], rate);
    drawChart('hops', span, [['hops', BLUE]], String);
    drawChart('changes', span, [['changes', BLUE]], String);
    if (samples.length) caption(samples[samples.length - 1]);
}
