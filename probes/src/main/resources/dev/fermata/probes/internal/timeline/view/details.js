// The panel beside the chart: what is selected, or else where the time went.

const MAX_LINKS = 20;
const ORIGIN_TERMS = {launch: 'Launched by', cancellation: 'Cancelled by'};
const TEXT_TERMS = {cancellation: 'Cause', failure: 'Failure', dispatcher_change: 'Dispatcher', finding: 'Finding'};

function termList(...pairs) {
  return element('dl', '', ...pairs.filter(([, value]) => value)
    .flatMap(([term, value]) => [element('dt', '', term), element('dd', '', value)]));
}

const code = text => text && element('code', '', text);
const laneLink = (lane, moment) => link(lane.label, () => goToLane(lane, moment));
const originOf = item => item.byLane ? laneLink(item.byLane, item.end) : item.by;

function momentText(moment) {
  return formatInstant(data.nanos[moment], 1000) + (data.virtualTime ? `, step ${data.steps[moment]}` : '');
}

function spanTerms(span) {
  const awaited = span.awaited.slice(0, MAX_LINKS).map(lane => laneLink(lane, span.end));
  const more = span.awaited.length > MAX_LINKS && `and ${span.awaited.length - MAX_LINKS} more`;
  const length = formatLength(data.nanos[span.end] - data.nanos[span.start]);
  return termList(
    ['Line', code(span.line)],
    ['Took', span.unfinished ? `${length}, and was not over when the recording ended` : length],
    ['From', momentText(span.start)],
    ['To', momentText(span.end)],
    ['Waits for', awaited.length > 0 && element('span', '', ...awaited, more)],
    ['Woken by', originOf(span)],
    ['Dispatcher', span.dispatcher],
    ['Thread', span.thread]);
}

function markTerms(mark) {
  return termList(
    [TEXT_TERMS[mark.kind] ?? 'How', mark.finding ? '' : mark.text],
    ['Line', code(mark.line)],
    ['At', momentText(mark.start)],
    [ORIGIN_TERMS[mark.kind] ?? 'By', originOf(mark)]);
}

function laneTerms(lane) {
  const totals = Object.fromEntries(ACTIVITIES.map(kind => [kind, 0]));
  lane.items.filter(item => item.isSpan).forEach(span => totals[span.kind] += data.nanos[span.end] - data.nanos[span.start]);
  const [launch, cancellation, failure] = ['launch', 'cancellation', 'failure'].map(kind => lane.items.find(item => item.kind === kind));
  return termList(
    ['Kind', lane.kind],
    ['Parent', lane.parent && laneLink(lane.parent)],
    ['Launched by', launch && originOf(launch)],
    ['Launched at', code(launch?.line)],
    ['Cancelled by', cancellation && originOf(cancellation)],
    ['Cause', cancellation?.text],
    ['Failure', failure?.text],
    ...ACTIVITIES.map(kind => [kind[0].toUpperCase() + kind.slice(1), totals[kind] > 0 && formatLength(totals[kind])]));
}

function findingDetails(finding) {
  const stack = finding.stack.length > 0 && element('details', '', element('summary', '', 'Stack'), element('pre', '', finding.stack.join('\n')));
  return element('div', 'card ' + finding.tone, ...findingText(finding), stack);
}

/** The lines of the terminal's summary: titles, rows that begin with a length, and remarks. */
function timeSpent() {
  const parts = [element('h2', '', 'Where the time went'), element('p', '', data.lead)];
  let list;
  for (const line of data.timeSpent.filter(Boolean)) {
    const row = /^ *([\d.]+ (?:ms|s|min|h)) {2}(.*)/.exec(line);
    if (row) {
      list.append(element('dt', '', row[1]), element('dd', '', row[2]));
    } else if (line.startsWith(' ')) {
      list.append(element('dd', 'remark', line.trim().replace(/^at \S+\((\S+:\d+)\)/, 'at $1')));
    } else {
      list = element('dl', 'spent');
      parts.push(element('h3', '', line), list);
    }
  }
  return parts;
}

function showDetails() {
  const {lane, item} = selection;
  const owner = item?.lane ?? lane;
  const parts = !lane ? timeSpent() : [
    element('h2', '', owner.label),
    item && element('p', '', item.caption),
    item && (item.isSpan ? spanTerms(item) : markTerms(item)),
    item?.finding && findingDetails(item.finding),
    item && element('h3', '', 'The whole lane'),
    laneTerms(owner),
    link('Where the time went', () => goToSummary()),
  ];
  byId('details').replaceChildren(...parts.filter(Boolean));
  byId('details').scrollTop = 0;
}
