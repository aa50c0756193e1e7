// Tells of the newest conflict, until the owner has looked at the inbox or closed the notice.

import {get, hasToken} from './api.js';
import {h, paint} from './dom.js';
import {onNews} from './live.js';
import {actions, button, callout} from './widgets.js';
import {count, outcome, rowTitle} from './words.js';

let latest, seenKey, wanted, inInbox;

const loadOnNews = onNews(async () => {
  latest = await get('conflicts/summaries', {limit: 1});
  if (hasToken()) draw();
});

export function updateNotice(state, section) {
  seenKey = `tandem.seen.${state.status.peer_id}`;
  wanted = state.settings.notify_on_conflict && state.status.open_conflicts > 0;
  inInbox = section === 'conflicts';
  if (wanted) loadOnNews(state);
  draw();
}

function draw() {
  const conflict = latest?.conflicts[0];
  const markSeen = () => localStorage.setItem(seenKey, conflict.id);
  const isNew = wanted && conflict?.id > Number(localStorage.getItem(seenKey));
  if (isNew && inInbox) markSeen();

  paint(document.getElementById('notice'), isNew && !inInbox && callout('warn spread',
    h('p', {},
      'A conflict over ', h('strong', {}, rowTitle(conflict)), ` in ${conflict.entity_type} was resolved. ${outcome(conflict)}`,
      latest.total > 1 && ` The inbox has ${count(latest.total - 1, 'other')}.`),
    actions(
      h('a', {class: 'button', href: `#conflicts/${conflict.id}`}, 'Compare'),
      button('Close', () => { markSeen(); draw(); }, {'aria-label': 'Close the notice'}))));
}
