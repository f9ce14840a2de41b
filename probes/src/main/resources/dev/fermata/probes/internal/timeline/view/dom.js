// Makes elements. A string is only ever appended as text.

const byId = id => document.getElementById(id);

function element(tag, className, ...children) {
  const made = document.createElement(tag);
  made.className = className;
  made.append(...children.filter(Boolean));
  return made;
}

function link(text, action) {
  const button = element('button', 'link', text);
  button.type = 'button';
  button.addEventListener('click', action);
  return button;
}

const numberBadge = finding => element('span', 'number ' + finding.tone, String(finding.number));
const counted = (count, noun) => `${count.toLocaleString('en')} ${noun}${count === 1 ? '' : 's'}`;
const clamp = (value, low, high) => Math.max(low, Math.min(high, value));
