// Changes what is selected and what is in view.

function select(lane, item) {
  Object.assign(selection, {lane, item});
  showDetails();
  chart.redraw();
}

function scrollToRow(row) {
  chart.measure();
  chart.box.scrollTop = Math.min(row.top, Math.max(chart.box.scrollTop, row.bottom - chart.rowsHeight()));
}

function setSearch(query) {
  byId('search').value = query;
  rows.search(query);
  byId('matches').textContent = rows.query ? counted(rows.matches.length, 'lane') : '';
  chart.box.scrollTop = 0;
  chart.redraw();
}

function press(pressed, other) {
  byId(pressed).setAttribute('aria-pressed', 'true');
  byId(other).setAttribute('aria-pressed', 'false');
}

function setLanes(byThread) {
  rows.byThread = byThread;
  byThread ? press('by-thread', 'by-coroutine') : press('by-coroutine', 'by-thread');
  byId('expand').disabled = byId('collapse').disabled = byThread;
  setSearch(byId('search').value);
  const lane = selection.item && rows.laneOf(selection.item);
  lane ? goTo(lane, selection.item) : select();
}

function setAxis(bySteps) {
  axis.bySteps = bySteps;
  bySteps ? press('by-step', 'by-time') : press('by-time', 'by-step');
  axis.fit();
  chart.redraw();
}

/** Selects it, and undoes whatever hides it. */
function goTo(lane, item) {
  if (rows.byThread && !threadLanes.includes(lane)) {
    selection.item = undefined;
    setLanes(false);
  }
  if (rows.query && !rows.found.has(lane)) {
    setSearch('');
  }
  rows.unfoldTo(lane);
  scrollToRow(rows.ofLane.get(lane));
  item && axis.reveal(item);
  select(lane, item);
}

/** To what the lane did at that moment. */
function goToLane(lane, moment) {
  goTo(lane, lane.items.findLast(item => item.isSpan && item.start < moment));
  chart.box.focus();
}

function goToSummary() {
  select();
  chart.box.focus();
}

function goToPlace(place) {
  // The last is gone to first, so that all of a deadlock is in view if it fits.
  const [item] = place.items;
  [place.items.at(-1), item].forEach(each => goTo(rows.laneOf(each) ?? each.lane, each));
  const [left, right] = chart.edgesOf(item);
  if (right - left < 40 && axis.valueOf(item.end) > axis.valueOf(item.start)) {
    axis.zoomTo(item);
  }
  chart.box.focus();
}

function goToNextFinding() {
  if (findings.length > 0) {
    goToPlace(findings[(selection.item?.finding?.number ?? 0) % findings.length].places[0]);
  }
}

function goToNextMatch() {
  const current = rows.matches.indexOf(selection.lane);
  const matchesIn = lane => rows.has(lane.label) ? [] : lane.items.filter(item => rows.isMatch(item));
  const own = current < 0 ? [] : matchesIn(selection.lane);
  const later = own[own.indexOf(selection.item) + 1];
  const lane = later ? selection.lane : rows.matches[(current + 1) % rows.matches.length];
  lane && goTo(lane, later ?? matchesIn(lane)[0]);
}

/** Around what is selected, if that is in view. */
function zoomBy(factor) {
  const edges = selection.item ? chart.edgesOf(selection.item) : [-Infinity, -Infinity];
  const x = (edges[0] + edges[1]) / 2;
  axis.zoom(factor, x >= axis.left && x <= axis.right + MIN_SPAN_WIDTH ? x : (axis.left + axis.right) / 2);
  chart.redraw();
}
