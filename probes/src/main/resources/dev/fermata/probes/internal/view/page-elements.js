// Makes elements. Everything from the dump reaches the page through here, as a text node and never as markup.
const FIRST_LINKS = 5;
const MORE_LINKS = 200;

const part = id => document.getElementById(id);
const number = count => count.toLocaleString('en');

// A child may be a list of children. One that is missing, false or empty is left out.
function fill(parent, children) {
  for (const child of children.flat(Infinity)) if (child) parent.append(child);
  return parent;
}

function element(tag, className, ...children) {
  const made = document.createElement(tag);
  if (className) made.className = className;
  return fill(made, children);
}

function withAttributes(made, attributes) {
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  return made;
}

const svgElement = (tag, attributes, ...children) =>
  fill(withAttributes(document.createElementNS('http://www.w3.org/2000/svg', tag), attributes), children);

function asLink(anchor, follow) {
  anchor.setAttribute('href', '#');
  anchor.onclick = event => {
    event.preventDefault();
    event.stopPropagation();
    follow(anchor);
  };
  return anchor;
}

// Draws the first items, and a button for the next ones. That hands its focus on to the first link that it has brought.
function inPortions(items, draw, separator = ', ', from = 0, size = FIRST_LINKS) {
  const drawn = items.slice(from, from + size).flatMap((item, i) => [from + i > 0 && separator, draw(item)]);
  if (from + size >= items.length) return drawn;
  const button = element('button', 'more', `and ${number(items.length - from - size)} more`);
  const rest = element('span', '', ' ', button);
  button.onclick = event => {
    event.stopPropagation();
    rest.replaceChildren();
    fill(rest, inPortions(items, draw, separator, from + size, MORE_LINKS)).querySelector('a')?.focus();
  };
  return [drawn, rest];
}

// Its content is made when it is first opened.
function disclosure(className, summary, content, open = false) {
  const made = element('details', className, element('summary', '', summary));
  const complete = () => made.childElementCount === 1 && fill(made, [content()]);
  made.firstChild.addEventListener('click', complete);
  made.addEventListener('toggle', complete);
  if (open) complete();
  made.open = open;
  return made;
}

const severityOf = finding => finding.failing ? 'failing' : 'warning';
const badge = finding => element('span', `badge ${severityOf(finding)}`, finding.kind);

// Such keys are the browser's, as Alt with an arrow is.
const hasModifier = event => event.altKey || event.ctrlKey || event.metaKey;
