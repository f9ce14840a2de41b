// Connects the controls, and starts the page.
function setTheme(dark) {
  document.documentElement.dataset.theme = dark ? 'dark' : 'light';
  part('theme').setAttribute('aria-pressed', dark);
}

function onPageKey(event) {
  if (event.target === search || event.ctrlKey || event.metaKey) return;
  if (event.key === '/') {
    event.preventDefault();
    search.focus();
    search.select();
  } else if (event.key === 'Escape' && !event.defaultPrevented) {
    tree.focus();
  }
}

const prefersDark = matchMedia('(prefers-color-scheme: dark)');
prefersDark.onchange = () => setTheme(prefersDark.matches);
setTheme(prefersDark.matches);
part('theme').onclick = () => setTheme(document.documentElement.dataset.theme !== 'dark');
part('expand').onclick = () => setAllOpen(true);
part('collapse').onclick = () => setAllOpen(false);
part('heading').textContent = dump.heading;
allFrames.checked = dump.allFrames;
allFrames.onchange = applyAllFrames;
search.oninput = applySearch;
search.onkeydown = onSearchKey;
tree.onscroll = onTreeScroll;
tree.onkeydown = onTreeKey;
// Not on a click, since painting would replace the row under the pointer.
tree.onfocus = () => tree.matches(':focus-visible') && selectIfNoneIs();
document.onkeydown = onPageKey;
window.onresize = paint;

buildNodes();
drawFindings();
const firstWithRows = dump.findings.find(finding => rowsOf(finding).length);
if (firstWithRows) {
  reveal(byId.get(rowsOf(firstWithRows)[0]));
} else {
  layOut();
  details.append(element('div', 'faint', 'Choose a row to see its stack.'));
}
