// The text over the canvas: the name of each lane in view, and a flag at each finding.

const INDENT = 12;
const ROOM_FOR_ARROWS = 56;

const indentOf = lane => 2 + Math.min(lane.depth * INDENT, chart.gutter * 0.4);

const flagPen = Object.assign(document.createElement('canvas').getContext('2d'), {font: 'bold ' + FONT});
const textWidth = text => Math.ceil(flagPen.measureText(text).width) + 16;

function placed(node, box) {
  Object.entries(box).forEach(([side, pixels]) => node.style[side] = pixels + 'px');
  return node;
}

function laneLabel(row) {
  const {lane, run} = row;
  const within = [...new Set(rows.placesOf(row).map(place => place.finding))];
  const isFolded = run || lane.folded;
  const label = element('div', row.flagHeight > 0 ? 'lane flagged ' + lane.places[0].finding.tone : 'lane',
    element('span', 'toggle', isFolded ? '▸' : lane.descendants > 0 ? '▾' : ''),
    run ? element('span', 'name faint', `${run.length.toLocaleString('en')} more`) : element('span', 'name', lane.label),
    !run && lane.folded && element('span', 'faint', '+' + lane.descendants),
    ...within.slice(0, 2).map(numberBadge));
  const left = indentOf(lane);
  return placed(label, {left, top: row.bottom - ROW_HEIGHT - chart.box.scrollTop, width: chart.gutter - left, height: ROW_HEIGHT});
}

/** Those that are in view and have room, with their pixels. */
function flagsOf(row) {
  const flags = [];
  for (const {finding, item} of row.run ? [] : row.lane.places) {
    const [start, end] = chart.edgesOf(item);
    const isTaken = flags.some(flag => start >= flag.left && start <= flag.right);
    if (end < chart.gutter || start > chart.width || isTaken) {
      continue;
    }
    const isTooNarrow = item.isSpan && end - start < textWidth(item.caption);
    const text = `${finding.number} · ${finding.title}${isTooNarrow ? ': ' + item.caption.replace(/^blocked in /, '') : ''}`;
    const limit = chart.width - (finding.stall ? ROOM_FOR_ARROWS : 0);
    const width = Math.min(textWidth(text), limit - chart.gutter - 4);
    const left = clamp(start - 3, chart.gutter + 2, limit - width);
    if (flags.every(flag => left > flag.right || left + width < flag.left)) {
      flags.push({finding, item, text, left, right: left + width});
    }
  }
  return flags;
}

function drawLabels(shown) {
  const flags = shown.flatMap(row => flagsOf(row).map(({finding, text, left, right}) =>
    placed(element('div', 'flag ' + finding.tone, text), {left, width: right - left, top: row.top + 2 - chart.box.scrollTop})));
  placed(byId('labels'), {top: chart.axisHeight}).replaceChildren(...shown.map(laneLabel), ...flags);
}
