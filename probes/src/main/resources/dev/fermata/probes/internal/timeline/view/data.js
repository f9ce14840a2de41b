// Unpacks what TimelinePage has written. An item is a span or a mark, and its start and end are numbers of moments.

const data = JSON.parse(document.getElementById('timeline').textContent);
const ACTIVITIES = ['running', 'suspended', 'queued', 'blocked'];
const MARK_CAPTIONS = {
  launch: 'launched', dispatcher_change: 'changes its dispatcher', cancellation: 'cancelled', failure: 'fails', end: 'ends', finding: 'finding',
};

function newLane(label, kind, parent) {
  const lane = {
    label, kind, parent, depth: parent ? parent.depth + 1 : 0, children: [], items: [], places: [],
    first: Infinity, last: -Infinity, descendants: 0, folded: false,
  };
  parent?.children.push(lane);
  return lane;
}

const coroutineLanes = [];
for (const [parent, label, kind] of data.lanes) {
  coroutineLanes.push(newLane(data.texts[label], data.texts[kind], coroutineLanes[parent]));
}

const spans = data.spans.map(([[lane, activity, start, end, caption, line, byLane, by, dispatcher, thread, unfinished], awaited]) => ({
  isSpan: true, lane: coroutineLanes[lane], kind: data.texts[activity], start, end, caption: data.texts[caption],
  line: data.texts[line], byLane: coroutineLanes[byLane], by: data.texts[by], dispatcher: data.texts[dispatcher],
  thread: data.texts[thread], unfinished: unfinished === 1, awaited: awaited.map(each => coroutineLanes[each]).filter(Boolean),
}));

const marks = data.marks.map(([lane, kind, at, text, line, byLane, by]) => ({
  isSpan: false, lane: coroutineLanes[lane], kind: data.texts[kind], start: at, end: at, caption: MARK_CAPTIONS[data.texts[kind]],
  text: data.texts[text], line: data.texts[line], byLane: coroutineLanes[byLane], by: data.texts[by],
}));

const lanesOfThreads = new Map();
for (const span of spans) {
  if (span.lane && span.thread !== undefined && (span.kind === 'running' || span.kind === 'blocked')) {
    if (!lanesOfThreads.has(span.thread)) {
      lanesOfThreads.set(span.thread, newLane(span.thread, 'thread'));
    }
    span.threadLane = lanesOfThreads.get(span.thread);
    span.threadLane.items.push(span);
  }
}
const byName = new Intl.Collator('en', {numeric: true});
const threadLanes = [...lanesOfThreads.values()].sort((a, b) => byName.compare(a.label, b.label));

/** Holds the findings about something that has no lane. */
const otherLane = newLane('elsewhere', 'findings outside these lanes');
for (const item of [...marks, ...spans]) {
  if (item.kind === 'finding') {
    item.lane ??= otherLane;
  }
  item.lane?.items.push(item);
}
if (otherLane.items.length > 0) {
  coroutineLanes.unshift(otherLane);
}

// A place is a finding's mark, and the spans that it is about. A finding's first place is its worst, and is never folded away.
const findings = data.findings;
findings.forEach((finding, index) => {
  finding.number = index + 1;
  finding.tone = finding.failing ? 'failing' : 'warning';
  for (const place of finding.places) {
    place.mark = marks[place.mark];
    place.spans = place.spans.map(number => spans[number]).filter(span => span.lane);
    place.items = place.spans.length > 0 ? place.spans : [place.mark];
    place.mark.finding = finding;
    for (const item of place.items) {
      item.finding ??= finding;
      item.lane.places.push({finding, item, place});
      item.lane.leadsToFinding ||= place === finding.places[0];
      item.threadLane?.places.push({finding, item, place});
    }
  }
});

coroutineLanes.forEach((lane, index) => lane.index = index);

// From the leaves up, so that a lane's first and last moments include those below it.
for (const lane of [...coroutineLanes, ...threadLanes].reverse()) {
  lane.items.sort((a, b) => a.start - b.start);
  for (const item of lane.items) {
    lane.first = Math.min(lane.first, item.start);
    lane.last = Math.max(lane.last, item.end);
  }
  if (lane.parent) {
    lane.parent.first = Math.min(lane.parent.first, lane.first);
    lane.parent.last = Math.max(lane.parent.last, lane.last);
    lane.parent.descendants += lane.descendants + 1;
    lane.parent.leadsToFinding ||= lane.leadsToFinding;
  }
}

/** What is selected: a lane, and perhaps one of its items. */
const selection = {lane: undefined, item: undefined};
