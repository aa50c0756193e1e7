// Rows moved per day, as stacked bars.

import {h} from './dom.js';
import {count, number} from './words.js';

const dayName = date => new Date(`${date}T12:00`).toLocaleDateString([], {month: 'short', day: 'numeric'});

/** Nothing, when no row has moved. */
export function chart(days) {
  const most = Math.max(...days.map(day => day.pulled + day.pushed));
  const sum = name => number(days.reduce((total, day) => total + day[name], 0));
  return most > 0 && h('figure', {class: 'card chart'},
    h('figcaption', {class: 'spread'},
      h('strong', {}, `Rows moved in ${days.length} days`),
      h('span', {}, h('span', {class: 'key pulled'}), `${sum('pulled')} received`, h('span', {class: 'key pushed'}), `${sum('pushed')} sent`)),
    h('small', {}, count(most, 'row')),
    h('div', {class: 'bars'}, days.map(day => bar(day, most))),
    h('small', {class: 'spread'}, h('span', {}, dayName(days[0].date)), h('span', {}, 'Today')));
}

function bar(day, most) {
  const label = `${dayName(day.date)}: ${number(day.pulled)} received, ${number(day.pushed)} sent`;
  const parts = ['pushed', 'pulled'].filter(name => day[name] > 0).map(name => {
    const part = h('div', {class: name});
    // As a property: the content security policy forbids a style attribute.
    part.style.height = `${(100 * day[name]) / most}%`;
    return part;
  });
  return h('div', {role: 'img', title: label, 'aria-label': label}, parts);
}
