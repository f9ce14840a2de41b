'use strict';
// Everything from the dump reaches the page as a text node, never as markup.
const dump = JSON.parse(document.getElementById('dump').textContent);
const [tree, canvas, details, search] = ['tree', 'canvas', 'details', 'search'].map(id => document.getElementById(id));
const ROW_HEIGHT = 26;
const MAX_INDENT = 30;
const MAX_LINKS = 5;
// Browsers cap an element's height, so a longer list is scrolled through in proportion.
const MAX_CANVAS_HEIGHT = 8e6;

const byId = new Map(dump.coroutines.map(node => [node.id, node]));
const flagged = new Set(dump.findings.map(finding => finding.id));
const waiters = new Map();
const forest = {children: []};
let rows = [];
let selected = null;

function element(tag, className, ...children) {
  const made = document.createElement(tag);
  made.className = className;
  made.append(...children.filter(child => child !== undefined));
  return made;
}

function addTo(map, key, value) {
  if (!map.has(key)) map.set(key, []);
  map.get(key).push(value);
}

const label = node => node.members ? `${node.members.length.toLocaleString('en')} × ${node.name}` : node.label;

// Siblings with equal subtrees go under one row, which starts folded.
function grouped(parent) {
  const shapes = new Map();
  for (const child of parent.children) addTo(shapes, child.shape, child);
  return [...shapes.values()].map(members => {
    const group = members.length === 1 ? null
      : {...members[0], name: members[0].name.replace(/(?<=[-#_ ])\d+$/, '*'), members, children: members, open: false, above: parent};
    // A group's row says only what is true of every member.
    if (group && members.some(member => member.waitsFor !== group.waitsFor)) group.waitsFor = group.waitsFor.replace(/(?<=[-#_ ])\d+$|(?<=@)[\da-f]+$/i, '*');
    if (group && members.some(member => String(member.on) !== String(group.on))) group.on = undefined;
    if (group && members.some(member => member.age !== group.age)) group.age = undefined;
    for (const member of members) Object.assign(member, {above: group ?? parent, open: !group});
    return group ?? members[0];
  });
}

function buildTree() {
  for (const node of dump.coroutines) node.children = [];
  for (const node of dump.coroutines) {
    (byId.get(node.parent) ?? forest).children.push(node);
    for (const id of node.on ?? []) addTo(waiters, id, node);
  }
  for (const parent of [forest, ...dump.coroutines]) {
    if (parent.children.length) parent.children = grouped(parent);
  }
}

// Without recursion, since a chain may be 100,000 deep. The visitor returns whether to go on to the children.
function walk(visit) {
  const pending = forest.children.map(node => ({node, depth: 0})).reverse();
  while (pending.length) {
    const row = pending.pop();
    if (!visit(row)) continue;
    for (let i = row.node.children.length - 1; i >= 0; i--) pending.push({node: row.node.children[i], depth: row.depth + 1});
  }
}

function layOut() {
  rows = [];
  walk(row => !row.node.hidden && rows.push(row) && row.node.open);
  canvas.style.height = `${Math.min(rows.length * ROW_HEIGHT, MAX_CANVAS_HEIGHT)}px`;
  paint();
}

// How many pixels of the list pass for each one scrolled.
const scrollScale = () => rows.length * ROW_HEIGHT <= MAX_CANVAS_HEIGHT ? 1
  : (rows.length * ROW_HEIGHT - tree.clientHeight) / (MAX_CANVAS_HEIGHT - tree.clientHeight);

// Only the rows in view exist, which keeps the page quick at any size.
function paint() {
  const offset = tree.scrollTop * scrollScale();
  const first = Math.floor(offset / ROW_HEIGHT);
  const visible = rows.slice(first, first + Math.ceil(tree.clientHeight / ROW_HEIGHT) + 1);
  canvas.replaceChildren(...visible.map((row, i) => drawRow(row, tree.scrollTop - offset + (first + i) * ROW_HEIGHT)));
}

function drawRow({node, depth}, top) {
  const toggle = element('span', 'toggle', node.children.length ? (node.open ? '▾' : '▸') : '');
  const row = element('div', 'row', toggle,
    element('span', flagged.has(node.id) && !node.members ? 'name flagged' : 'name', label(node)),
    element('span', 'faint', node.state + (node.dispatcher ? ` on ${node.dispatcher}` : '')),
    node.waitsFor && element('span', 'wait', ...describeWait(node)));
  row.style.top = `${top}px`;
  row.style.paddingLeft = `${8 + 18 * Math.min(depth, MAX_INDENT)}px`;
  row.setAttribute('role', 'treeitem');
  row.setAttribute('aria-level', depth + 1);
  row.setAttribute('aria-selected', node === selected);
  if (node.children.length) row.setAttribute('aria-expanded', node.open);
  toggle.onclick = () => fold(node, !node.open);
  row.onclick = () => select(node);
  return row;
}

function link(id, text) {
  const target = byId.get(id);
  if (!target) return text ?? `#${id} (not in this dump)`;
  const anchor = element('a', '', text ?? label(target));
  anchor.href = '#';
  anchor.onclick = event => {
    event.preventDefault();
    event.stopPropagation();
    reveal(target);
  };
  return anchor;
}

function links(ids) {
  const shown = ids.slice(0, MAX_LINKS).flatMap((id, i) => i ? [', ', link(id)] : [link(id)]);
  return ids.length > MAX_LINKS ? [...shown, ` and ${(ids.length - MAX_LINKS).toLocaleString('en')} more`] : shown;
}

function describeWait(node) {
  const subject = !node.on ? [node.waitsFor] : node.held ? [`${node.waitsFor}, held by `, ...links(node.on)]
    : node.on.length === 1 ? [link(node.on[0], node.waitsFor)] : [`${node.waitsFor}: `, ...links(node.on)];
  return [node.blocked ? 'blocked, waits for ' : 'waits for ', ...subject, node.waited && !node.members ? ` (${node.waited})` : ''];
}

const frames = stack => dump.stacks[stack].map(frame => element('div', frame.user ? 'frame' : 'frame faint', frame.text));

function select(node) {
  selected = node;
  const section = (title, content) => content?.length ? [element('h3', '', title), ...[content].flat()] : [];
  details.replaceChildren(element('h2', '', label(node)),
    element('div', '', node.state, node.dispatcher && ` on ${node.dispatcher}`, node.age && `, ${node.age} old`));
  for (const part of [
    ...section('Waiting', node.waitsFor && describeWait(node)),
    ...section('Keeps waiting', node.members ? [] : links((waiters.get(node.id) ?? []).map(waiter => waiter.id))),
    ...section('Inside', node.scopes),
    ...section('Stack', frames(node.stack)),
    ...section('Launched at', node.launchedAt)]) details.append(part);
  paint();
}

function fold(node, open) {
  node.open = open;
  layOut();
}

function scrollToRow(index) {
  const top = index * ROW_HEIGHT - tree.scrollTop * scrollScale();
  if (top < 0 || top > tree.clientHeight - ROW_HEIGHT) tree.scrollTop = (index * ROW_HEIGHT - tree.clientHeight / 2) / scrollScale();
}

function reveal(node) {
  if (node.hidden) {
    search.value = '';
    applySearch();
  }
  for (let above = node.above; above; above = above.above) above.open = true;
  layOut();
  scrollToRow(rows.findIndex(row => row.node === node));
  select(node);
}

function applySearch() {
  const query = search.value.trim().toLowerCase();
  const inStack = dump.stacks.map(stack => stack.some(frame => frame.text.toLowerCase().includes(query)));
  walk(({node}) => {
    node.hidden = query !== '';
    return true;
  });
  let matches = 0;
  for (const node of query ? dump.coroutines : []) {
    if (!inStack[node.stack] && ![label(node), node.state, node.dispatcher, node.waitsFor].join('\n').toLowerCase().includes(query)) continue;
    matches++;
    for (let shown = node; shown?.hidden; shown = shown.above) Object.assign(shown, {hidden: false, open: true});
  }
  document.getElementById('matches').textContent = query ? `${matches.toLocaleString('en')} found` : '';
  tree.scrollTop = 0;
  layOut();
}

function foldAll(open) {
  walk(({node}) => {
    node.open = open;
    return true;
  });
  layOut();
}

function onKey(event) {
  const step = {ArrowDown: 1, ArrowUp: -1}[event.key];
  if (step && rows.length) {
    const index = Math.max(0, Math.min(rows.length - 1, rows.findIndex(row => row.node === selected) + step));
    scrollToRow(index);
    select(rows[index].node);
  } else if (selected && (event.key === 'ArrowRight' || event.key === 'ArrowLeft')) {
    fold(selected, event.key === 'ArrowRight');
  } else {
    return;
  }
  event.preventDefault();
}

function drawFinding(finding) {
  const times = finding.count > 1 ? ` (${finding.count.toLocaleString('en')} times)` : '';
  const stack = element('details', '', element('summary', 'place', finding.location ?? ''));
  stack.addEventListener('toggle', () => frames(finding.stack).forEach(frame => stack.append(frame)), {once: true});
  return element('div', finding.failing ? 'finding failing' : 'finding',
    element('div', '', element('b', '', finding.kind), finding.message + times),
    finding.location && stack,
    finding.id && element('div', 'faint', 'in ', link(finding.id, finding.path || undefined)),
    ...finding.details.map(detail => element('div', 'faint', detail)),
    finding.remedy && element('div', '', finding.remedy));
}

function setTheme(dark) {
  document.documentElement.dataset.theme = dark ? 'dark' : 'light';
}

setTheme(matchMedia('(prefers-color-scheme: dark)').matches);
document.getElementById('theme').onclick = () => setTheme(document.documentElement.dataset.theme !== 'dark');
document.getElementById('expand').onclick = () => foldAll(true);
document.getElementById('collapse').onclick = () => foldAll(false);
if (dump.lead) document.getElementById('findings').append(element('p', 'lead', dump.lead));
document.getElementById('heading').textContent = dump.heading;
dump.findings.forEach(finding => document.getElementById('findings').append(drawFinding(finding)));
if (dump.later) document.getElementById('findings').append(element('pre', 'later', dump.later));
search.oninput = applySearch;
tree.onscroll = paint;
tree.onkeydown = onKey;
window.onresize = paint;
buildTree();
layOut();
const firstFlagged = dump.findings.map(finding => byId.get(finding.id)).find(Boolean);
if (firstFlagged) reveal(firstFlagged);
else details.append(element('div', 'faint', 'Choose a row to see its stack.'));
