// Draws a cycle of waits as a ring of boxes: across the top, down the right column, and back up the left one.
const RING = {width: 520, box: 46, columnGap: 16, rowGap: 50, arc: 36, inset: 22, corner: 10, padding: 10};
// The members past these are one box. The finding lists their rows.
const MAX_BOXES = 100;
const FONTS = {
  member: '600 13px system-ui, sans-serif',
  kind: '11px system-ui, sans-serif',
  line: '11px ui-monospace, Menlo, Consolas, monospace',
  step: '12px system-ui, sans-serif',
};
const ruler = document.createElement('canvas').getContext('2d');

function widthOf(text, style) {
  ruler.font = FONTS[style];
  return ruler.measureText(text).width;
}

// Keeps the end, since that of a name has its number, and that of a frame its line.
function shortened(text, style, width, shareOfStart = 0.5) {
  if (widthOf(text, style) <= width) return text;
  const letters = [...text];
  for (let kept = Math.min(letters.length - 1, Math.floor(width / 3)); ; kept--) {
    const start = Math.floor(kept * shareOfStart);
    const cut = `${letters.slice(0, start).join('')}…${letters.slice(letters.length - kept + start).join('')}`;
    if (kept <= 1 || widthOf(cut, style) <= width) return cut;
  }
}

function inTwoLines(text, width) {
  if (widthOf(text, 'step') <= width) return [text];
  const words = text.split(' ');
  let taken = 1;
  while (widthOf(words.slice(0, taken + 1).join(' '), 'step') <= width) taken++;
  return [words.slice(0, taken), words.slice(taken)].map(line => shortened(line.join(' '), 'step', width));
}

function svgText(text, style, x, y, anchor = 'start') {
  const made = svgElement('text', {class: style, x, y, 'text-anchor': anchor}, text);
  made.style.font = FONTS[style];
  return made;
}

function placesOf(count) {
  const width = count === 1 ? RING.width : (RING.width - RING.columnGap) / 2;
  const onTheRight = Math.floor(count / 2);
  return Array.from({length: count}, (unused, i) => {
    const right = i >= 1 && i <= onTheRight;
    const y = RING.arc + (right ? i - 1 : (count - i) % count) * (RING.box + RING.rowGap);
    return {right, width, x: right ? RING.width - width : 0, y, bottom: y + RING.box};
  });
}

const withoutPackage = frame => frame.replace(/^[^(]*\.(?=[^.(]+\.[^.(]+\()/, '');

function drawBox(member, next, {x, y, width}) {
  const room = width - 2 * RING.padding;
  const kind = shortened(member.kind ?? '', 'kind', room / 3);
  const content = [
    svgElement('rect', {x, y, width, height: RING.box, rx: 6}),
    svgText(shortened(member.label, 'member', room - widthOf(kind, 'kind') - 6), 'member', x + RING.padding, y + (member.line ? 19 : 28)),
    svgText(kind, 'kind', x + width - RING.padding, y + (member.line ? 19 : 28), 'end'),
    member.line && svgText(shortened(withoutPackage(member.line), 'line', room, 0), 'line', x + RING.padding, y + 36)];
  if (!member.id) return svgElement('g', {class: 'others'}, content);
  const words = `${member.label}${member.line ? `, at ${member.line},` : ''} ${member.step}: ${next.label}`;
  const box = svgElement('a', {class: 'box', 'data-id': member.id, 'aria-label': words, tabindex: -1},
    svgElement('title', {}, words), content);
  return asLink(box, () => goToRow(byId.get(member.id), box));
}

// The way from one box to the next: its path, the tip of its arrow, and the place for its words inside the ring.
function routeBetween(from, to, first) {
  const {width, inset, corner, arc, padding} = RING;
  const [left, right] = [inset, width - inset];
  const across = {x: width / 2, anchor: 'middle', room: width - 2 * (inset + padding), oneLine: true};
  if (first) {
    return {path: `M${left} ${from.y}V${2 + corner}q0 ${-corner} ${corner} ${-corner}H${right - corner}q${corner} 0 ${corner} ${corner}`,
      tip: {x: right, y: to.y, down: true}, words: {...across, y: arc / 2}};
  }
  if (from.right && !to.right) {
    const floor = Math.max(from.bottom, to.bottom) + arc;
    return {path: `M${right} ${from.bottom}V${floor - corner}q0 ${corner} ${-corner} ${corner}H${left + corner}q${-corner} 0 ${-corner} ${-corner}`,
      tip: {x: left, y: to.bottom, down: false}, words: {...across, y: floor - arc / 2}};
  }
  const words = {room: from.width - inset - padding, y: (from.y + to.bottom) / 2};
  return from.right
    ? {path: `M${right} ${from.bottom}`, tip: {x: right, y: to.y, down: true}, words: {...words, x: right - padding, anchor: 'end'}}
    : {path: `M${left} ${from.y}`, tip: {x: left, y: to.bottom, down: false}, words: {...words, x: left + padding, anchor: 'start'}};
}

function drawArrow(step, {path, tip, words}) {
  const back = tip.down ? -10 : 10;
  const lines = words.oneLine ? [shortened(step, 'step', words.room)] : inTwoLines(step, words.room);
  return svgElement('g', {class: 'arrow', 'aria-hidden': true},
    svgElement('title', {}, step),
    svgElement('path', {class: 'shaft', d: `${path}V${tip.y + back}`}),
    svgElement('path', {class: 'head', d: `M${tip.x} ${tip.y}l-5 ${back}h10z`}),
    lines.map((line, i) => svgText(line, 'step', words.x, words.y + 4 + 15 * (i - (lines.length - 1) / 2), words.anchor)));
}

// A ring is one stop for Tab, and the arrow keys go round it.
function onRingKey(event) {
  const boxes = [...event.currentTarget.querySelectorAll('.box')];
  const index = boxes.indexOf(event.target);
  const target = {ArrowRight: index + 1, ArrowDown: index + 1, ArrowLeft: index - 1, ArrowUp: index - 1, Home: 0, End: -1}[event.key];
  if (target === undefined || hasModifier(event)) return;
  event.preventDefault();
  boxes.at(target % boxes.length).focus();
}

function onRingFocus(event) {
  for (const box of event.currentTarget.querySelectorAll('.box')) box.setAttribute('tabindex', box === event.target ? 0 : -1);
}

function drawCycle(cycle) {
  const members = cycle.slice(0, MAX_BOXES).map(member => ({...member, label: byId.get(member.id).label}));
  if (cycle.length > MAX_BOXES) members.push({label: `${number(cycle.length - MAX_BOXES)} more`, step: cycle.at(-1).step});
  const places = placesOf(members.length);
  const after = i => (i + 1) % members.length;
  const height = Math.max(...places.map(place => place.bottom)) + (members.length > 1 ? RING.arc : 0) + 2;
  const name = members.length === 1 ? `${members[0].label} waits for itself`
    : `A cycle of ${number(cycle.length)}, in which each waits for the next, and the last for the first`;
  const ring = svgElement('svg', {viewBox: `-3 0 ${RING.width + 6} ${height}`, role: 'group', 'aria-label': name},
    members.map((member, i) => drawArrow(member.step, routeBetween(places[i], places[after(i)], i === 0))),
    members.map((member, i) => drawBox(member, members[after(i)], places[i])));
  ring.querySelector('.box').setAttribute('tabindex', 0);
  // A listener for focus would make the SVG itself a stop for Tab.
  const figure = element('figure', 'cycle', ring);
  figure.onkeydown = onRingKey;
  figure.addEventListener('focusin', onRingFocus);
  return figure;
}

function markInCycles(node) {
  for (const box of document.querySelectorAll('.box')) box.classList.toggle('selected', !node.members && box.dataset.id === node.id);
}
