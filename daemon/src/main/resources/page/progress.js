// How far the running sync is.

import {h} from './dom.js';
import {sentence, size} from './words.js';

const PHASES = {
  waiting: 'waiting for another sync to end',
  comparing: 'comparing',
  pulling: 'receiving rows',
  storing: 'storing rows',
  pushing: 'sending rows',
  verifying: 'verifying',
};

/** With no total the bar only shows that something goes on. */
export function progressBar(progress) {
  const phase = progress ? PHASES[progress.phase] ?? progress.phase : 'connecting';
  const label = sentence(progress?.table ? `${phase}: ${progress.table}` : phase);
  const percent = progress?.total > 0 ? Math.min(100, Math.floor((100 * progress.done) / progress.total)) : null;
  const inTransit = ['pulling', 'pushing'].includes(progress?.phase) && progress.done > 0;
  const amount = percent !== null ? `${percent}%` : inTransit && size(progress.done);
  return h('div', {class: 'progress'},
    h('div', {class: 'spread'}, h('span', {}, label), amount && h('span', {class: 'quiet'}, amount)),
    h('progress', {max: 100, value: percent, 'aria-label': label}));
}
