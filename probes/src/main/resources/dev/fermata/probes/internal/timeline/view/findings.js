// The top of the page: notes, a test's failure and schedule, and the findings.

const MAX_CARDS = 100;
const FAILURE_LINES = 4;

function findingText(finding, action) {
  return [
    element('h2', '', numberBadge(finding), finding.title, action),
    element('p', '', finding.message, finding.count > 1 && ` (${counted(finding.count, 'time')})`),
    finding.line && element('p', '', 'at ', code(finding.line)),
    finding.remedy && element('p', 'faint', finding.remedy),
  ];
}

/** Each click goes to its next place. The button is for the keyboard, and its click reaches the card. */
function findingCard(finding) {
  const card = element('div', 'card finding ' + finding.tone, ...findingText(finding, element('button', 'link', 'Show where')));
  let visits = 0;
  card.addEventListener('click', () => {
    if (getSelection().isCollapsed || !card.contains(getSelection().anchorNode)) {
      goToPlace(finding.places[visits++ % finding.places.length]);
    }
  });
  return card;
}

/** The first paragraph of the failure, since the findings and the lanes tell the rest. */
function testCard() {
  const gap = data.failure.indexOf('');
  const shown = Math.min(gap < 0 ? Infinity : gap, findings.length > 0 ? 2 : FAILURE_LINES);
  const rest = data.failure.slice(shown);
  const hasFailed = data.failure.length > 0;
  return element('div', hasFailed ? 'card failing' : 'card warning',
    element('h2', '', hasFailed ? 'The test failed' : 'The schedule'),
    hasFailed && element('pre', '', data.failure.slice(0, shown).join('\n')),
    rest.length > 0 && element('details', '', element('summary', '', counted(rest.length, 'more line')), element('pre', '', rest.join('\n'))),
    data.replay && element('p', 'schedule', 'The lanes show its schedule. Run it again with ', code(data.replay)));
}

function showFindings() {
  const unlisted = findings.length > MAX_CARDS ? [`${counted(findings.length - MAX_CARDS, 'more finding')}: only in the lanes.`] : [];
  const notes = [...data.notes.slice(0, MAX_CARDS), ...unlisted].map(note => element('p', '', note));
  byId('findings').append(
    ...(notes.length > 0 ? [element('div', 'card warning notes', ...notes)] : []),
    ...(data.failure.length > 0 || data.replay ? [testCard()] : []),
    ...findings.slice(0, MAX_CARDS).map(findingCard));
}
