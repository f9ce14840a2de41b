// Draws the findings, each with links to its rows.
const FINDINGS_AT_ONCE = 50;
// A longer message would push the drawing of its cycle out of sight.
const MAX_MESSAGE_ABOVE_CYCLE = 320;
const findingList = part('finding-list');
const moreFindings = part('more-findings');

function drawPath({path, ifAbsent}) {
  const subject = path.at(-1);
  return element('div', 'path faint', 'in ', path.map(({id, label}, i) => [i > 0 && ' > ', link(id, label)]),
    !byId.has(subject.id) && `, which ${ifAbsent}`);
}

function drawOtherRows(finding) {
  const linked = new Set([finding.path.at(-1), ...finding.cycle?.slice(0, MAX_BOXES) ?? []].map(each => each?.id));
  const others = rowsOf(finding).filter(id => !linked.has(id));
  return others.length > 0 && element('div', 'other-rows faint', 'also in ', allLinks(others));
}

function drawFinding(finding) {
  const message = finding.message + (finding.count > 1 ? ` (${number(finding.count)} times)` : '');
  const long = finding.cycle && message.length > MAX_MESSAGE_ABOVE_CYCLE;
  const made = element('article', `finding ${severityOf(finding)}`,
    element('h2', '', badge(finding), ' ', long ? `A cycle of ${number(finding.cycle.length)}` : message),
    long && disclosure('', 'In words', () => element('div', '', message)),
    finding.location && disclosure('place', finding.location, () => element('div', '', drawStack(dump.stacks[finding.stack]))),
    finding.path.length > 0 && drawPath(finding),
    drawOtherRows(finding),
    finding.details.map(detail => element('div', 'faint', detail)),
    finding.remedy && element('div', 'remedy', finding.remedy),
    finding.cycle && drawCycle(finding.cycle));
  made.tabIndex = -1;
  return made;
}

function drawFindingsUpTo(count) {
  fill(findingList, dump.findings.slice(findingList.childElementCount, count).map(drawFinding));
  const left = dump.findings.length - findingList.childElementCount;
  moreFindings.textContent = `and ${number(left)} more`;
  moreFindings.hidden = left === 0;
}

function goToFinding(finding) {
  const index = dump.findings.indexOf(finding);
  drawFindingsUpTo(Math.ceil((index + 1) / FINDINGS_AT_ONCE) * FINDINGS_AT_ONCE);
  findingList.children[index].focus({preventScroll: true});
  findingList.children[index].scrollIntoView();
}

function drawFindings() {
  if (dump.lead) findingList.before(element('p', 'lead', dump.lead));
  if (dump.later) moreFindings.after(element('pre', 'later', dump.later));
  drawFindingsUpTo(FINDINGS_AT_ONCE);
  moreFindings.onclick = () => goToFinding(dump.findings[findingList.childElementCount]);
  part('findings').hidden = !dump.lead && !dump.later && !dump.findings.length;
}
