// Connects the controls, and chooses the first view.

function setTheme(isDark) {
  document.documentElement.dataset.theme = isDark ? 'dark' : 'light';
  readColours();
  drawLegend();
  chart.redraw();
}

const BUTTONS = {
  'theme': () => setTheme(document.documentElement.dataset.theme !== 'dark'),
  'by-coroutine': () => setLanes(false),
  'by-thread': () => setLanes(true),
  'by-time': () => setAxis(false),
  'by-step': () => setAxis(true),
  'expand': () => rows.foldAll(false),
  'collapse': () => rows.foldAll(true),
  'zoom-in': () => zoomBy(2),
  'zoom-out': () => zoomBy(0.5),
  'fit': () => axis.fit(),
};
for (const [id, action] of Object.entries(BUTTONS)) {
  byId(id).addEventListener('click', () => {
    action();
    chart.redraw();
  });
}
byId('search').addEventListener('input', event => setSearch(event.target.value));
chart.box.addEventListener('scroll', () => chart.redraw());
new ResizeObserver(() => chart.draw()).observe(chart.box);
listenToPointer();
listenToKeys();

document.title = `${data.title} – Fermata timeline`;
byId('title').textContent = data.title;
byId('facts').textContent = data.facts;
byId('axes').hidden = !data.virtualTime;
byId('by-thread').disabled = threadLanes.length === 0;
showFindings();

const prefersDark = matchMedia('(prefers-color-scheme: dark)');
prefersDark.addEventListener('change', () => setTheme(prefersDark.matches));
setTheme(prefersDark.matches);
setAxis(data.virtualTime && (data.replay !== undefined || data.nanos[0] === data.nanos.at(-1)));
setLanes(false);
chart.measure();
rows.makeRoomForFindings(chart.rowsHeight());
chart.draw();
