// Finds what differs between two texts: by lines, then sentences, then words.

const SPLITTERS = [
  text => text.match(/[^\n]*\n|[^\n]+/g) ?? [],
  text => text.match(/[^.!?]*[.!?]+|[^.!?]+/g) ?? [],
  text => text.match(/[\p{L}\p{N}]+|\s+|./gsu) ?? [],
];
// Past this many comparisons a stretch is marked whole, so that no value can freeze the page.
const MOST_COMPARISONS = 8_000_000;

/** For each of the two texts, its runs as {text, changed}. */
export function diff(left, right) {
  const runs = [[], []];
  let budget = MOST_COMPARISONS;

  function add(side, text, changed) {
    const last = runs[side].at(-1);
    if (last?.changed === changed) last.text += text;
    else if (text) runs[side].push({text, changed});
  }

  function compare(texts, level) {
    if (level === SPLITTERS.length || texts.includes('')) return texts.forEach((text, side) => add(side, text, true));
    const [a, b] = texts.map(SPLITTERS[level]);
    let [i, j] = [0, 0];
    for (const [nextI, nextJ] of [...matches(a, b, cost => cost <= budget && (budget -= cost) >= 0), [a.length, b.length]]) {
      compare([a.slice(i, nextI).join(''), b.slice(j, nextJ).join('')], level + 1);
      if (nextI < a.length) [0, 1].forEach(side => add(side, a[nextI], false));
      [i, j] = [nextI + 1, nextJ + 1];
    }
  }
  compare([left, right], 0);
  return runs.map(bridged);
}

/** Pairs of places at which a and b agree, in order. */
function matches(a, b, afford) {
  const most = Math.min(a.length, b.length);
  let [head, tail] = [0, 0];
  while (head < most && a[head] === b[head]) head++;
  while (head + tail < most && a.at(-1 - tail) === b.at(-1 - tail)) tail++;

  const [restA, restB] = [a, b].map(tokens => tokens.slice(head, tokens.length - tail));
  const middle = afford(restA.length * restB.length) ? longestCommon(restA, restB) : [];
  return [
    ...Array.from({length: head}, (_, at) => [at, at]),
    ...middle.map(([i, j]) => [head + i, head + j]),
    ...Array.from({length: tail}, (_, at) => [a.length - tail + at, b.length - tail + at]),
  ];
}

function longestCommon(a, b) {
  const width = b.length + 1;
  const lengths = new Uint16Array((a.length + 1) * width);
  const from = (i, j) => lengths[i * width + j];
  for (let i = a.length - 1; i >= 0; i--) {
    for (let j = b.length - 1; j >= 0; j--) {
      lengths[i * width + j] = a[i] === b[j] ? from(i + 1, j + 1) + 1 : Math.max(from(i + 1, j), from(i, j + 1));
    }
  }
  const pairs = [];
  for (let i = 0, j = 0; i < a.length && j < b.length; ) {
    if (a[i] === b[j]) pairs.push([i++, j++]);
    else if (from(i + 1, j) >= from(i, j + 1)) i++;
    else j++;
  }
  return pairs;
}

/** A changed phrase reads better as one mark than as one for each word. */
function bridged(runs) {
  const joined = [];
  runs.forEach((run, at) => {
    const changed = run.changed || (run.text === ' ' && at > 0 && at < runs.length - 1);
    if (changed && joined.at(-1)?.changed) joined.at(-1).text += run.text;
    else joined.push({text: run.text, changed});
  });
  return joined;
}
