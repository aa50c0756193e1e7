// The list of peers: change where one is called, or revoke it.

import {get, post} from './api.js';
import {confirm, openForm} from './dialogs.js';
import {h, paint} from './dom.js';
import {refresh} from './live.js';
import {addByToken, invite, join} from './pairing.js';
import {actions, badge, button, empty, field, heading, toast} from './widgets.js';
import {ago} from './words.js';

export function peersView() {
  const list = h('div');

  async function update() {
    // A failure is shown by the banner that the status feeds.
    const answer = await get('peers').catch(() => null);
    if (!answer) return;
    paint(list, answer.peers.length === 0
      ? empty('No peer yet', h('p', {}, 'Make an invite here and join with it on the other machine, or the other way round.'))
      : h('ul', {class: 'card list'}, answer.peers.map(item)));
  }
  const ways = actions(button('Make an invite', invite, {class: 'primary'}), button('Join', join), button('Add by URL and token', addByToken));
  return {element: h('div', {class: 'stack'}, heading('Peers', ways), list), update};
}

const item = peer => h('li', {class: 'spread'},
  h('div', {},
    h('strong', {}, peer.name), ' ',
    peer.revoked ? badge('bad', 'Revoked') : peer.read_only && badge('plain', 'Read-only'),
    h('p', {class: 'quiet'}, whereabouts(peer))),
  !peer.revoked && actions(
    button('Change URL', () => changeUrl(peer), {'aria-label': `Change URL of ${peer.name}`}),
    button('Revoke', () => revoke(peer), {'aria-label': `Revoke ${peer.name}`})));

function whereabouts(peer) {
  if (peer.revoked) return 'To let it back in, invite it again.';
  return [peer.url ?? 'It calls this machine', peer.last_handshake && ` · seen ${ago(peer.last_handshake)}`];
}

const routeOf = peer => `peers/${encodeURIComponent(peer.name)}`;

function changeUrl(peer) {
  const url = field('URL', h('input', {name: 'url', type: 'url', value: peer.url, required: true, autofocus: true}));
  openForm(`Where is ${peer.name} called?`, url, 'Save', async (values, dialog) => {
    await post(`${routeOf(peer)}/url`, values);
    dialog.close();
    refresh();
  });
}

async function revoke(peer) {
  const text = 'It is refused from its next request on, and keeps the rows that it has. To let it back in, invite it again.';
  if (!(await confirm(`Revoke ${peer.name}?`, text, 'Revoke'))) return;
  await post(`${routeOf(peer)}/revoke`);
  toast(`Revoked ${peer.name}.`);
  refresh();
}
