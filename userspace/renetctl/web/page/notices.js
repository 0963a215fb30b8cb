// SPDX-License-Identifier: GPL-2.0
// What is wrong, and what operators have asked for, in the words of "renetctl status".
import { counted } from './shared.js';
import { button, element, keyed } from './text.js';

/** @typedef {import('./shared.js').Choose} Choose */

/** @param {string} kind @param {string[]} hosts @param {string} text @param {Choose} choose */
function notice(kind, hosts, text, choose) {
    return keyed(`${kind} ${hosts}`, element(`li.${kind}`, button(kind, () => choose(...hosts)), `: ${text}`));
}

/** @param {import('./shared.js').Problem[]} problems @param {Choose} choose */
export function listProblems(problems, choose) {
    return problems.map(({ hosts, text }) => notice('problem', hosts, text, choose));
}

/** @param {import('./shared.js').Orders} orders @param {Choose} choose */
function listOrders({ pins, drains, reservations }, choose) {
    return [
        ...pins.map(({ a, b, circuits, exclusive, ready }) => notice('pin', [a, b],
            `${a} and ${b}, ${counted(circuits, 'circuit')}${exclusive ? ', exclusive' : ''}` +
            (ready ? '' : ', not up yet'), choose)),
        ...drains.map(({ host, port, device, ready }) => notice('drain', [host],
            `${host}, port ${device || port}${ready ? '' : ', still in use'}`, choose)),
        ...reservations.map(({ name, by, hosts, pairs, weight, ends_in: left, tied, ready }) => notice(
            'reservation', [by],
            `${name} by ${by}, ${counted(pairs, 'pair')} of ${counted(hosts, 'host')}, weight ${weight}, ` +
            (left !== null ? `ends in ${Math.round(left)} s` : tied ? 'ends with its command' : 'until it is withdrawn') +
            (ready ? '' : ', not up yet'), choose)),
    ];
}

/** @param {import('./shared.js').Traffic} traffic @param {Choose} choose */
export function notices(traffic, choose) {
    const more = traffic.problem_count - traffic.problems.length;
    const { unmetered } = traffic.delivery;
    return [
        ...traffic.orders ? listOrders(traffic.orders, choose) : [],
        ...listProblems(traffic.problems, choose),
        ...more > 0 ? [element('li.problem', `${more} more problems; see “renetctl nodes”`)] : [],
        ...unmetered ? [element('li', `For ${counted(unmetered, 'host')}, an older release cannot say what ` +
            'was delivered. What was sent counts instead, and may be more.')] : [],
    ];
}
