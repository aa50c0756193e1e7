// Walks one of the API's lists, a page at a time.

import {get} from './api.js';
import {h, paint} from './dom.js';
import {button, callout, prose} from './widgets.js';
import {number} from './words.js';

const PAGE = 20;

/** The items are the answer's field `name`. Draw gets them, the total and the controls for paging. */
export function pagedList(route, name, query, draw) {
  const element = h('div', {class: 'stack'}, h('p', {class: 'quiet'}, 'Loading…'));
  let earlier = [];
  let latest = 0;

  async function load() {
    const turn = ++latest;
    try {
      const page = await get(route, {...query(), limit: PAGE, before: earlier.at(-1)?.next});
      if (turn !== latest) return;
      if (page[name].length === 0 && earlier.length > 0) await newer();
      else paint(element, draw(page[name], page.total, controls(page)));
    } catch (error) {
      if (turn === latest) paint(element, callout('bad', prose(error.message)));
      throw error;
    }
  }

  function newer() {
    earlier.pop();
    return load();
  }

  function controls({next, total, [name]: items}) {
    if (!next && earlier.length === 0) return null;
    const passed = earlier.at(-1)?.passed ?? 0;
    const older = () => {
      if (earlier.at(-1)?.next !== next) earlier.push({next, passed: passed + items.length});
      return load();
    };
    return h('div', {class: 'pager', 'data-next': next},
      button('Newer', newer, {disabled: earlier.length === 0}),
      h('span', {class: 'quiet'}, `${number(passed + 1)}–${number(passed + items.length)} of ${number(total)}`),
      button('Older', older, {disabled: !next}));
  }

  function rewind() {
    earlier = [];
    return load();
  }
  return {element, load, rewind};
}
