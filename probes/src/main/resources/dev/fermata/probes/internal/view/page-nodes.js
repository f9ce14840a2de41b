// The dump as a tree of nodes. A node is an entry, a group of equal siblings, or the fold that holds what `show` leaves out.
const dump = JSON.parse(part('dump').textContent);
const entries = dump.shown.concat(dump.folded);
const byId = new Map(entries.map(node => [node.id, node]));
const waiters = new Map();
const forest = {children: []};

function addTo(map, key, value) {
  if (!map.has(key)) map.set(key, []);
  map.get(key).push(value);
}

function groupOf(members, parent) {
  const [first] = members;
  const group = {...first, members, children: members, open: false, above: parent, waited: undefined};
  group.label = `${number(members.length)} × ${first.name.replace(/(?<=[-#_ ])\d+$/, '*')}`;
  // A group's row says only what is true of every member.
  if (members.some(member => member.waitsFor !== first.waitsFor)) group.waitsFor = first.waitsFor.replace(/(?<=[-#_ ])\d+$|(?<=@)[\da-f]+$/i, '*');
  if (members.some(member => String(member.on) !== String(first.on))) group.on = undefined;
  if (members.some(member => member.age !== first.age)) group.age = undefined;
  return group;
}

// Siblings with equal subtrees go under one node, which starts closed.
function grouped(parent) {
  const shapes = new Map();
  for (const child of parent.children) addTo(shapes, child.shape, child);
  return [...shapes.values()].map(members => {
    const group = members.length === 1 ? null : groupOf(members, parent);
    for (const member of members) Object.assign(member, {above: group ?? parent, open: !group});
    return group ?? members[0];
  });
}

// A node whose parent is not among these goes directly under the root.
function arrange(nodes, root) {
  for (const node of nodes) Object.assign(node, {root, children: []});
  for (const node of nodes) {
    const parent = byId.get(node.parent);
    (parent?.root === root ? parent : root).children.push(node);
    for (const id of node.on ?? []) addTo(waiters, id, node);
  }
  for (const parent of [root, ...nodes]) {
    if (parent.children.length) parent.children = grouped(parent);
  }
}

// The ids of a finding's rows. A test's finding may name a thread only in its path.
const rowsOf = finding => [...new Set([...finding.subjects, finding.path.at(-1)?.id])].filter(id => byId.has(id));

function attach(finding) {
  for (const node of rowsOf(finding).map(id => byId.get(id))) {
    (node.findings ??= []).push(finding);
    if (node.above.members && node.above.findings?.at(-1) !== finding) (node.above.findings ??= []).push(finding);
    for (let above = node.above; above && !above.hasFindingBelow; above = above.above) above.hasFindingBelow = true;
  }
}

function buildNodes() {
  arrange(dump.shown, forest);
  if (dump.folded.length) {
    const fold = {label: `Folded: ${dump.foldedCounts}`, isFold: true, children: [], open: false, above: forest};
    arrange(dump.folded, fold);
    forest.children.push(fold);
  }
  dump.findings.forEach(attach);
}

// The nodes that are neither hidden nor under a closed one, in order. Without recursion, since a chain may be 100,000 deep.
function visibleRows() {
  const rows = [];
  const pending = [];
  const pushChildren = (parent, depth) => {
    const nodes = parent.children.filter(child => !child.hidden);
    for (let i = nodes.length - 1; i >= 0; i--) pending.push({node: nodes[i], depth, position: i + 1, siblings: nodes.length});
  };
  pushChildren(forest, 0);
  while (pending.length) {
    const row = pending.pop();
    rows.push(row);
    if (row.node.open) pushChildren(row.node, row.depth + 1);
  }
  return rows;
}

function forEachNode(action) {
  const pending = [...forest.children];
  while (pending.length) {
    const node = pending.pop();
    action(node);
    for (const child of node.children) pending.push(child);
  }
}

const mentions = (frames, query) => frames.some(frame => frame.toLowerCase().includes(query));

// Hides all but the matches and their ancestors, and returns the matches. An empty query hides nothing.
function keepMatches(query) {
  forEachNode(node => node.hidden = query !== '');
  if (!query) return [];
  const inStack = dump.stacks.map(stack => stack.some(({frames}) => mentions(frames, query)));
  const matches = entries.filter(node => inStack[node.stack]
    || [node.label, node.state, node.dispatcher, node.waitsFor, node.findings?.map(finding => finding.kind)].join('\n').toLowerCase().includes(query));
  for (const node of matches) {
    for (let shown = node; shown.hidden; shown = shown.above) Object.assign(shown, {hidden: false, open: true});
  }
  return matches;
}
