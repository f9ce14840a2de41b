// The keys.

/** Stays at the same time, if an item is selected. */
function moveByRows(count) {
  const current = rows.nearest(selection.lane)?.index ?? (Math.abs(count) === Infinity ? 0 : -count);
  const row = rows.list[clamp(current + count, 0, rows.list.length - 1)];
  if (row) {
    const moment = selection.item?.start;
    scrollToRow(row);
    select(row.lane, row.run ? undefined : row.lane.items.findLast(item => item.isSpan && item.start <= moment));
  }
}

function moveByItems(count) {
  const lane = selection.lane ?? rows.list.find(row => row.lane.items.length > 0)?.lane;
  if (lane?.items.length > 0) {
    const current = selection.item ? lane.items.indexOf(selection.item) : count > 0 ? -1 : lane.items.length;
    goTo(lane, lane.items[clamp(current + count, 0, lane.items.length - 1)]);
  }
}

function toggleSelected() {
  const row = rows.ofLane.get(selection.lane);
  row && rows.toggle(row);
}

const rowsInPage = () => Math.max(1, Math.floor(chart.rowsHeight() / ROW_HEIGHT) - 1);

const CHART_KEYS = {
  ArrowDown: () => moveByRows(1),
  ArrowUp: () => moveByRows(-1),
  PageDown: () => moveByRows(rowsInPage()),
  PageUp: () => moveByRows(-rowsInPage()),
  Home: () => moveByRows(-Infinity),
  End: () => moveByRows(Infinity),
  ArrowRight: event => event.shiftKey ? axis.pan(100) : moveByItems(1),
  ArrowLeft: event => event.shiftKey ? axis.pan(-100) : moveByItems(-1),
  Enter: toggleSelected,
  ' ': toggleSelected,
};

const PAGE_KEYS = {
  '+': () => zoomBy(2),
  '=': () => zoomBy(2),
  '-': () => zoomBy(0.5),
  0: () => axis.fit(),
  z: () => selection.item && axis.zoomTo(selection.item),
  w: () => selection.item?.byLane && goToLane(selection.item.byLane, selection.item.end),
  f: goToNextFinding,
  '/': () => byId('search').select(),
  Escape: goToSummary,
};

const SEARCH_KEYS = {
  Enter: goToNextMatch,
  ArrowDown: () => chart.box.focus(),
  Escape: () => {
    setSearch('');
    chart.box.focus();
  },
};

function listenToKeys() {
  document.addEventListener('keydown', event => {
    const key = event.key.length === 1 ? event.key.toLowerCase() : event.key;
    const isOnChart = event.target === chart.box || event.target === document.body;
    const action = event.target === byId('search') ? SEARCH_KEYS[key] : (isOnChart && CHART_KEYS[key]) || PAGE_KEYS[key];
    if (action && !event.ctrlKey && !event.metaKey && !event.altKey) {
      event.preventDefault();
      action(event);
      chart.redraw();
    }
  });
}
