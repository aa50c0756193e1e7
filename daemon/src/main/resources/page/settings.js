// The schedule. Each change is saved at once.

import {post, signOut} from './api.js';
import {h, paint} from './dom.js';
import {refresh} from './live.js';
import {actions, button, checkbox, field, heading, prose, toast} from './widgets.js';

const INTERVALS = {'5m': '5 minutes', '15m': '15 minutes', '30m': '30 minutes', '1h': '60 minutes'};

export function settingsView() {
  const form = h('form', {class: 'card stack'});

  async function save(change) {
    try {
      await post('settings', change);
      toast('Saved.');
    } catch (error) {
      form.reset();
      toast(error.message, 'bad');
    }
    refresh();
  }

  const flag = (label, checked, change, hint) =>
    checkbox(label, {checked, 'data-key': label, onchange: event => save(change(event.target.checked))}, hint);

  function update({settings: {auto_sync: auto, notify_on_conflict: notify}}) {
    // tandem.yaml may name an interval that is not on offer.
    const intervals = Object.entries({...INTERVALS, [auto.interval]: INTERVALS[auto.interval] ?? auto.interval});
    paint(form,
      flag('Auto-sync', auto.enabled, enabled => ({auto_sync: {enabled}}), 'When this is off, this machine starts no sync unasked.'),
      field('Interval', h('select', {'data-key': 'interval', onchange: event => save({auto_sync: {interval: event.target.value}})},
        intervals.map(([value, label]) => h('option', {value, selected: value === auto.interval}, label)))),
      flag('Sync at start-up', auto.on_startup, on_startup => ({auto_sync: {on_startup}}), 'Needs auto-sync.'),
      flag('Notify on conflict', notify, notify_on_conflict => ({notify_on_conflict}), 'Shows a notice here, and runs the `notify` program if one is set.'));
  }
  return {
    element: h('div', {class: 'stack'}, heading('Settings', actions(button('Sign out', signOut))), form,
      h('p', {class: 'quiet'}, prose('Changes apply at once, and override `tandem.yaml`.'))),
    update,
  };
}
