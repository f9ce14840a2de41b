// Draws the nodes as rows, and moves among them.
const [tree, canvas, search] = ['tree', 'canvas', 'search'].map(part);
const ROW_HEIGHT = 26;
const MAX_INDENT = 30;
// Browsers cap an element's height, so a longer list is scrolled through in proportion.
const MAX_CANVAS_HEIGHT = 8e6;

let rows = [];
let paintedScrollTop = 0;
let selected = null;
let matches = [];
// The link in a finding that last led into the tree, to which Escape goes back.
let cameFrom = null;

const query = () => search.value.trim().toLowerCase();
const indexOfRow = node => rows.findIndex(row => row.node === node);
const stateOf = node => node.state && node.state + (node.dispatcher ? ` on ${node.dispatcher}` : '');

function layOut() {
  rows = visibleRows();
  const height = Math.min(rows.length * ROW_HEIGHT, MAX_CANVAS_HEIGHT);
  canvas.style.height = `${height}px`;
  // The old rows still stretch the tree, so the browser would scroll back only after a blank frame.
  tree.scrollTop = Math.min(tree.scrollTop, height - tree.clientHeight);
  paint();
}

// How many pixels of the list pass for each one scrolled.
const scrollScale = () => rows.length * ROW_HEIGHT <= MAX_CANVAS_HEIGHT ? 1
  : (rows.length * ROW_HEIGHT - tree.clientHeight) / (MAX_CANVAS_HEIGHT - tree.clientHeight);

// Only the rows in view exist, which keeps the page quick at any size. So the tree keeps the focus, and names the row that has it.
function paint() {
  paintedScrollTop = tree.scrollTop;
  const offset = tree.scrollTop * scrollScale();
  const first = Math.floor(offset / ROW_HEIGHT);
  const visible = rows.slice(first, first + Math.ceil(tree.clientHeight / ROW_HEIGHT) + 1);
  if (canvas.contains(document.activeElement)) tree.focus();
  canvas.replaceChildren(...visible.map((row, i) => drawRow(row, first + i, tree.scrollTop - offset)));
  const active = canvas.querySelector('[aria-selected="true"]');
  if (active) tree.setAttribute('aria-activedescendant', active.id);
  else tree.removeAttribute('aria-activedescendant');
}

// The event for a scroll of our own comes a frame late. Painting again would replace a row in the middle of a click.
function onTreeScroll() {
  if (tree.scrollTop !== paintedScrollTop) paint();
}

function drawRow({node, depth, position, siblings}, index, shift) {
  const toggle = withAttributes(element('span', 'toggle', node.children.length > 0 && (node.open ? '▾' : '▸')), {'aria-hidden': true});
  const kinds = new Map(node.findings?.map(finding => [finding.kind, finding]));
  const row = element('div', 'row', toggle,
    element('span', node.isFold ? 'name fold' : 'name', node.label),
    [...kinds.values()].map(badge),
    !node.open && node.hasFindingBelow && !kinds.size && element('span', 'badge', 'findings inside'),
    element('span', 'faint', stateOf(node)),
    node.waitsFor && element('span', 'wait', describeWait(node, fewLinks)));
  row.style.top = `${shift + index * ROW_HEIGHT}px`;
  row.style.paddingLeft = `${8 + 18 * Math.min(depth, MAX_INDENT)}px`;
  withAttributes(row, {
    id: `row-${index}`, role: 'treeitem', 'aria-level': depth + 1, 'aria-posinset': position, 'aria-setsize': siblings,
    'aria-selected': node === selected});
  if (node.children.length) row.setAttribute('aria-expanded', node.open);
  // The tree is one stop for Tab, and the details have the same links.
  for (const anchor of row.querySelectorAll('a')) anchor.tabIndex = -1;
  toggle.onclick = () => setOpen(node, !node.open);
  row.onclick = () => select(node);
  return row;
}

function link(id, text) {
  const target = byId.get(id);
  if (!target) return text ?? `#${id} (not in this dump)`;
  return asLink(element('a', '', text ?? target.label), anchor => goToRow(target, anchor));
}

const allLinks = ids => inPortions(ids, id => link(id));
const fewLinks = ids => [allLinks(ids.slice(0, FIRST_LINKS)), ids.length > FIRST_LINKS && ` and ${number(ids.length - FIRST_LINKS)} more`];

function describeWait(node, links) {
  const subject = !node.on ? node.waitsFor : node.held ? [`${node.waitsFor}, held by `, links(node.on)]
    : node.on.length === 1 ? link(node.on[0], node.waitsFor) : [`${node.waitsFor}: `, links(node.on)];
  return [`${node.verb} `, subject, node.waited && ` (${node.waited})`];
}

function select(node) {
  selected = node;
  drawDetails(node);
  markInCycles(node);
  paint();
}

function setOpen(node, open) {
  node.open = open;
  layOut();
}

function setAllOpen(open) {
  forEachNode(node => node.open = open);
  layOut();
}

function moveToRow(index) {
  const within = Math.max(0, Math.min(rows.length - 1, index));
  const top = within * ROW_HEIGHT - tree.scrollTop * scrollScale();
  if (top < 0 || top > tree.clientHeight - ROW_HEIGHT) tree.scrollTop = (within * ROW_HEIGHT - tree.clientHeight / 2) / scrollScale();
  select(rows[within].node);
}

function reveal(node) {
  if (node.hidden) clearSearch();
  for (let above = node.above; above; above = above.above) above.open = true;
  layOut();
  moveToRow(indexOfRow(node));
}

function goToRow(node, origin) {
  if (part('findings').contains(origin)) cameFrom = origin;
  reveal(node);
  tree.focus();
}

function applySearch() {
  matches = keepMatches(query());
  part('matches').textContent = query() ? `${number(matches.length)} found` : '';
  tree.scrollTop = 0;
  layOut();
}

function clearSearch() {
  search.value = '';
  applySearch();
}

// If the selected node has no row, its nearest ancestor that has one takes over, or else the first row.
function selectIfNoneIs() {
  if (!rows.length || indexOfRow(selected) >= 0) return;
  const lineage = new Set();
  for (let node = selected; node; node = node.above) lineage.add(node);
  moveToRow(rows.findLastIndex(row => lineage.has(row.node)));
}

const rowsInView = () => Math.max(1, Math.floor(tree.clientHeight / ROW_HEIGHT) - 1);
const hasChildRows = index => rows[index + 1]?.depth > rows[index].depth;

const TREE_KEYS = {
  ArrowDown: (node, index) => moveToRow(index + 1),
  ArrowUp: (node, index) => moveToRow(index - 1),
  PageDown: (node, index) => moveToRow(index + rowsInView()),
  PageUp: (node, index) => moveToRow(index - rowsInView()),
  Home: () => moveToRow(0),
  End: () => moveToRow(rows.length - 1),
  ArrowRight: (node, index) => hasChildRows(index) ? moveToRow(index + 1) : setOpen(node, true),
  ArrowLeft: (node, index) => hasChildRows(index) ? setOpen(node, false) : node.above !== forest && moveToRow(indexOfRow(node.above)),
  Enter: node => node.children.length ? setOpen(node, !node.open) : details.focus(),
  ' ': node => setOpen(node, !node.open),
  Escape: () => cameFrom?.focus(),
};

function onTreeKey(event) {
  if (!Object.hasOwn(TREE_KEYS, event.key) || hasModifier(event) || !rows.length) return;
  event.preventDefault();
  selectIfNoneIs();
  TREE_KEYS[event.key](selected, indexOfRow(selected));
}

function onSearchKey(event) {
  if (event.isComposing || !['Enter', 'ArrowDown', 'Escape'].includes(event.key)) return;
  event.preventDefault();
  if (event.key === 'Escape') {
    clearSearch();
    if (selected) reveal(selected);
  } else if (matches.length) {
    const found = new Set(matches);
    reveal(rows.find(row => found.has(row.node))?.node ?? matches[0]);
  }
  tree.focus();
}
