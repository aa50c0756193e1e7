// Builds elements. A string always becomes a text node, so no value can turn into markup.

/** Attributes named "on..." are listeners. Attributes and children that are null or false are left out. */
export function h(tag, attributes = {}, ...children) {
  const element = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith('on')) element.addEventListener(name.slice(2), value);
    else if (present(value)) element.setAttribute(name, value === true ? '' : value);
  }
  element.append(...children.flat(Infinity).filter(present));
  return element;
}

const present = value => value !== null && value !== undefined && value !== false;

/** Replaces the content only if it differs, and gives the focus back to the control that had it. */
export function paint(container, ...children) {
  const fresh = [...h('div', {}, children).childNodes];
  const old = [...container.childNodes];
  if (fresh.length === old.length && fresh.every((node, at) => node.isEqualNode(old[at]))) return;

  const focused = container.contains(document.activeElement) ? keyOf(document.activeElement) : null;
  container.replaceChildren(...fresh);
  if (focused) {
    const controls = [...container.querySelectorAll('a, button, input, select, summary')];
    const same = controls.find(control => keyOf(control) === focused);
    (same ?? container.closest('main'))?.focus({preventScroll: true});
  }
}

const keyOf = control =>
  control.dataset.key ?? control.getAttribute('href') ?? control.getAttribute('aria-label') ?? control.textContent;
