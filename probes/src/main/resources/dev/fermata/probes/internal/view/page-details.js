// Draws all that is known of the selected node.
const details = part('details');
const allFrames = part('all-frames');

// A run of library frames is folded, unless the search has found something in it.
function drawStack(parts) {
  return parts.map(({summary, frames}) => {
    const lines = () => frames.map(frame => element('div', 'frame', frame));
    return summary ? disclosure('library', summary, lines, allFrames.checked || (query() !== '' && mentions(frames, query()))) : lines();
  });
}

function applyAllFrames() {
  for (const run of document.querySelectorAll('.library')) run.open = allFrames.checked;
}

function linkToFinding(finding) {
  return element('div', 'mention', asLink(element('a', '', badge(finding), finding.message), () => goToFinding(finding)));
}

function drawDetails(node) {
  const section = (title, content) => content?.length > 0 && [element('h3', '', title), element('div', '', content)];
  details.replaceChildren();
  details.scrollTop = 0;
  fill(details, [
    element('h2', '', node.label, ' ', element('span', 'faint', stateOf(node), node.age && `, ${node.age} old`)),
    element('div', 'facts',
      section('Findings', inPortions(node.findings ?? [], linkToFinding, '')),
      section('Waiting', node.waitsFor && describeWait(node, allLinks)),
      section('Keeps waiting', !node.members && allLinks((waiters.get(node.id) ?? []).map(waiter => waiter.id))),
      section('Inside', node.scopes),
      section('Stack', drawStack(dump.stacks[node.stack] ?? [])),
      section('Launched at', node.launchedAt && [element('div', 'frame', node.launchedAt)]))]);
}
