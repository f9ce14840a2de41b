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

function failureCard() {
  const rest = data.failure.slice(FAILURE_LINES);
  return element('div', 'card failing failure',
    element('h2', '', 'The test failed'),
    element('pre', '', data.failure.slice(0, FAILURE_LINES).join('\n')),
    rest.length > 0 && element('details', '', element('summary', '', counted(rest.length, 'more line')), element('pre', '', rest.join('\n'))));
}

function scheduleCard() {
  return element('div', 'card warning schedule',
    element('h2', '', 'The schedule'),
    element('p', '', 'The lanes show the order of events that it gives. To run it again:'),
    code(data.replay));
}

function showFindings() {
  const unlisted = findings.length > MAX_CARDS ? [`${counted(findings.length - MAX_CARDS, 'more finding')}: only in the lanes.`] : [];
  const notes = [...data.notes.slice(0, MAX_CARDS), ...unlisted].map(note => element('p', '', note));
  byId('findings').append(
    ...(notes.length > 0 ? [element('div', 'card warning notes', ...notes)] : []),
    ...(data.failure.length > 0 ? [failureCard()] : []),
    ...(data.replay ? [scheduleCard()] : []),
    ...findings.slice(0, MAX_CARDS).map(findingCard));
}
