// SPDX-License-Identifier: GPL-2.0
// Hosts' names: their order, and the short forms that fit on a picture.

/**
 * The names, which are in key order, without the parts that all begin with.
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
 * The name that a short one stands for, typed with or without its first dot or colon.
 * @param {string} typed @param {string[]} names
 */
export function expand(typed, names) {
    const text = typed.trim().toLowerCase();
    const at = text ? shorten(names).findIndex(short => short === text || short.replace(/^[.:]/, '') === text) : -1;
    return at < 0 ? text : names[at];
}

/** @param {string} name @returns {string} a text that sorts as the address does */
function sortKey(name) {
    if (!name.includes(':')) return name.split('.').map(part => part.padStart(3, '0')).join('');
    const [head, tail] = name.split('::').map(half => half.split(':').map(part => part.padStart(4, '0')).join(''));
    return head + (tail || '').padStart(32 - head.length, '0');
}

/**
 * The members, and the lost hosts in the places that they had.
 * @param {import('./shared.js').Traffic} traffic
 */
export function allHosts({ nodes, lost }) {
    if (!lost.length) return nodes;
    return [...nodes, ...lost.map(host => host.key)].map(name => [sortKey(name), name])
        .sort(([a], [b]) => Number(a > b) - Number(a < b)).map(([, name]) => name);
}
