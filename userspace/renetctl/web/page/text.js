// SPDX-License-Identifier: GPL-2.0
// Writes text into the page, as text nodes only, without disturbing whoever reads it.

/** @param {string} tag with an optional ".class" @param {...(Node | string)} children */
export function element(tag, ...children) {
    const [name, style] = tag.split('.');
    const made = document.createElement(name);
    if (style) made.className = style;
    made.append(...children);
    return made;
}

/**
 * Marks an element as the same one from refresh to refresh, wherever it stands among its siblings.
 * @param {string} key @param {HTMLElement} made
 */
export function keyed(key, made) {
    made.dataset.key = key;
    return made;
}

/** @param {string} text @param {() => void} action */
export function button(text, action) {
    const made = keyed(text, element('button', text));
    made.onclick = action;
    return made;
}

/** @param {Node[]} nodes @returns {[string, Node][]} each with a name that no other has */
function named(nodes) {
    /** @type {Map<string, number>} */
    const seen = new Map();
    return nodes.map(node => {
        const kind = `${node.nodeName} ${node instanceof HTMLElement ? node.dataset.key : ''}`;
        const count = (seen.get(kind) || 0) + 1;
        seen.set(kind, count);
        return [`${kind} ${count}`, node];
    });
}

/** @param {HTMLElement} parent @param {Node[]} wanted */
function patch(parent, wanted) {
    const old = new Map(named([...parent.childNodes]));
    const nodes = named(wanted).map(([name, fresh]) => {
        const node = old.get(name) || fresh;
        old.delete(name);
        if (node === fresh) return node;
        if (node instanceof HTMLElement && fresh instanceof HTMLElement) {
            node.className = fresh.className;
            node.onclick = fresh.onclick;
            patch(node, [...fresh.childNodes]);
        } else if (node.nodeValue !== fresh.nodeValue) {
            node.nodeValue = fresh.nodeValue;
        }
        return node;
    });
    for (const node of old.values()) parent.removeChild(node);
    if (nodes.every((node, i) => parent.childNodes[i] === node)) return;
    // An element that is moved loses the focus, so the others move around it.
    const at = nodes.findIndex(node => node.contains(document.activeElement));
    if (at < 0) {
        parent.replaceChildren(...nodes);
    } else {
        /** @type {Element} */ (nodes[at]).before(...nodes.slice(0, at));
        /** @type {Element} */ (nodes[at]).after(...nodes.slice(at + 1));
    }
}

/**
 * A host that moves in a tree gets a new button. If it has none, the focus at least stays near.
 * @param {HTMLElement} part @param {HTMLElement} gone
 */
function refocus(part, gone) {
    const same = [...part.querySelectorAll('button')].filter(each => each.dataset.key === gone.dataset.key).pop();
    part.tabIndex = -1;
    (same || part).focus({ preventScroll: true });
}

/**
 * Brings a part of the page up to date, unless it is being clicked or has selected text.
 * @param {HTMLElement} part @param {...(Node | string)} children
 */
export function refresh(part, ...children) {
    const selection = getSelection();
    const held = Boolean(selection && !selection.isCollapsed && selection.getRangeAt(0).intersectsNode(part));
    part.classList.toggle('held', held);
    if (held || part.matches(':active')) return;
    const focused = document.activeElement;
    const inside = part.contains(focused);
    patch(part, [...element('div', ...children).childNodes]);
    if (inside && focused instanceof HTMLElement && !focused.isConnected) refocus(part, focused);
}
