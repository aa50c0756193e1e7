// Dialogs. The browser traps the focus, closes on Escape and gives the focus back.

import {h, paint} from './dom.js';
import {actions, button, callout, prose} from './widgets.js';

/** Opens an empty dialog, which show() fills. */
export function openDialog(onClose = () => {}) {
  const dialog = h('dialog', {tabindex: -1});
  dialog.addEventListener('close', () => {
    dialog.remove();
    onClose();
  });
  document.body.append(dialog);
  dialog.showModal();
  return {
    isOpen: () => dialog.open,
    close: () => dialog.close(),
    show(title, ...content) {
      dialog.setAttribute('aria-label', title);
      dialog.replaceChildren(h('h2', {}, title), h('div', {class: 'stack'}, content));
      (dialog.querySelector('[autofocus]') ?? dialog).focus();
    },
  };
}

/** Resolves to whether the owner agreed. Enter alone does not. */
export function confirm(title, text, verb) {
  return new Promise(resolve => {
    const dialog = openDialog(() => resolve(false));
    const agree = () => {
      resolve(true);
      dialog.close();
    };
    dialog.show(title, h('p', {}, text),
      actions(button(verb, agree, {class: 'danger'}), button('Cancel', dialog.close, {autofocus: true})));
  });
}

/** A dialog with a form. Submit gets the fields that are filled in; if it fails, the form stays and says why. */
export function openForm(title, fields, verb, submit) {
  const dialog = openDialog();
  const problem = h('div', {role: 'alert'});
  const send = h('button', {class: 'primary'}, verb);

  async function onsubmit(event) {
    event.preventDefault();
    const values = [...new FormData(event.target)].map(([name, value]) => [name, value.trim()]);
    paint(problem);
    send.disabled = true;
    try {
      await submit(Object.fromEntries(values.filter(([, value]) => value)), dialog);
    } catch (error) {
      paint(problem, callout('bad', prose(error.message)));
      send.scrollIntoView({block: 'nearest'});
    } finally {
      send.disabled = false;
      if (document.activeElement === document.body) send.focus();
    }
  }
  dialog.show(title, h('form', {class: 'stack', autocomplete: 'off', spellcheck: 'false', onsubmit},
    fields, problem, actions(send, button('Cancel', dialog.close))));
}
