/** `true` gives an empty attribute; `false` and `undefined` give none. */
export type Attributes = Record<string, string | number | boolean | undefined>;

/** A string becomes a text node, never markup. `false` and `undefined` are left out. */
export type Child = Node | string | false | undefined;

export function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  attributes: Attributes = {},
  ...children: Child[]
): HTMLElementTagNameMap[Tag] {
  const node = document.createElement(tag);
  setAttributes(node, attributes);
  setChildren(node, ...children);
  return node;
}

export function setAttributes(node: Element, attributes: Attributes): void {
  for (const [name, value] of Object.entries(attributes)) {
    if (value === undefined || value === false) node.removeAttribute(name);
    else node.setAttribute(name, value === true ? '' : String(value));
  }
}

export function setChildren(node: Element, ...children: Child[]): void {
  node.replaceChildren(...children.filter((child) => child !== undefined && child !== false));
}

/** Moves only the children that are out of place, since moving one takes the focus from it. */
export function syncChildren(parent: Element, children: Element[]): void {
  const wanted = new Set(children);
  for (const child of [...parent.children]) if (!wanted.has(child)) child.remove();
  let next = parent.firstElementChild;
  for (const child of children) {
    if (child === next) next = child.nextElementSibling;
    else parent.insertBefore(child, next);
  }
}

/** A codicon, by its name. It is decoration: the label belongs on the control around it. */
export function icon(name: string): HTMLElement {
  return element('span', { class: `codicon codicon-${name}`, 'aria-hidden': 'true' });
}
