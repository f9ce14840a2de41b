// How spans, marks and arrows look. Height and pattern tell the activities apart as well as colour does.

const FONT = '12px system-ui, sans-serif';
const SPAN_HEIGHTS = {suspended: 15, queued: 10, running: 20, blocked: 20};
const MIN_SPAN_WIDTH = 2;
const colours = {};

function readColours() {
  const style = getComputedStyle(document.documentElement);
  for (const name of ['back', 'panel', 'line', 'grid', 'text', 'faint', 'link', 'bad', 'warn', 'chosen', 'bad-back', ...ACTIVITIES]) {
    colours[name] = style.getPropertyValue('--' + name).trim();
  }
  const fill = name => style.getPropertyValue(`--${name}-fill`).trim();
  colours.behindText = {suspended: fill('suspended'), queued: fill('queued'), running: colours.running, blocked: colours.blocked};
  colours.fills = {
    ...colours.behindText,
    queued: stripes(fill('queued'), colours.queued, [[2, 0, 2, 8], [6, 0, 6, 8]], 1),
    blocked: stripes(colours.blocked, fill('blocked'), [[-2, 10, 10, -2], [-2, 2, 2, -2], [6, 10, 10, 6]], 2),
  };
}

function stripes(back, front, lines, width) {
  const tile = Object.assign(document.createElement('canvas'), {width: 8, height: 8});
  const pen = tile.getContext('2d');
  pen.fillStyle = back;
  pen.fillRect(0, 0, 8, 8);
  lines.forEach(([x1, y1, x2, y2]) => strokeLine(pen, front, width, [x1, y1], [x2, y2]));
  return pen.createPattern(tile, 'repeat');
}

function tracePath(pen, points) {
  pen.beginPath();
  points.forEach(([x, y]) => pen.lineTo(x, y));
}

function strokeLine(pen, colour, width, ...points) {
  pen.strokeStyle = colour;
  pen.lineWidth = width;
  tracePath(pen, points);
  pen.stroke();
}

function fillPolygon(pen, colour, ...points) {
  pen.fillStyle = colour;
  tracePath(pen, points);
  pen.fill();
}

function drawBar(pen, kind, left, right, middle) {
  const height = SPAN_HEIGHTS[kind];
  const top = Math.round(middle - height / 2);
  const width = right - left;
  pen.fillStyle = colours[kind];
  pen.fillRect(left, top, width, height);
  if (width > 3) {
    pen.fillStyle = colours.fills[kind];
    pen.fillRect(left + 1, top + 1, width - 2, height - 2);
  }
}

function drawCaption(pen, kind, caption, left, right, middle) {
  const room = right - left - 14;
  if (room < 28) {
    return;
  }
  let text = caption.slice(0, room / 3);
  let width = pen.measureText(text).width;
  for (let length = text.length; width > room && length > 1; width = pen.measureText(text).width) {
    length = Math.min(length - 1, Math.floor(length * room / width));
    text = caption.slice(0, length) + '…';
  }
  if (kind === 'queued' || kind === 'blocked') {
    pen.fillStyle = colours.behindText[kind];
    pen.fillRect(left + 6, middle - 7, width + 6, 14);
  }
  pen.fillStyle = kind === 'running' || kind === 'blocked' ? colours.back : colours.text;
  pen.fillText(text, left + 9, middle + 4);
}

function drawMark(pen, kind, x, y, colour) {
  if (kind === 'launch') {
    fillPolygon(pen, colours.faint, [x - 7, y - 4], [x - 1, y], [x - 7, y + 4]);
  } else if (kind === 'end') {
    pen.fillStyle = colours.faint;
    pen.fillRect(x + 3, y - 3, 5, 6);
  } else if (kind === 'dispatcher_change') {
    fillPolygon(pen, colours.text, [x - 4, y - 9], [x, y - 13], [x + 4, y - 9], [x, y - 5]);
  } else if (kind === 'cancellation') {
    for (const [stroke, width] of [[colours.back, 5], [colours.text, 2]]) {
      strokeLine(pen, stroke, width, [x - 5, y - 5], [x + 5, y + 5]);
      strokeLine(pen, stroke, width, [x - 5, y + 5], [x + 5, y - 5]);
    }
  } else if (kind === 'failure') {
    fillPolygon(pen, colours.back, [x - 10, y + 8], [x, y - 11], [x + 10, y + 8]);
    fillPolygon(pen, colours.bad, [x - 8, y + 7], [x, y - 8], [x + 8, y + 7]);
    strokeLine(pen, colours.back, 2, [x, y - 3], [x, y + 2]);
    strokeLine(pen, colours.back, 2, [x, y + 3.5], [x, y + 5.5]);
  } else {
    strokeLine(pen, colour, 2, [x, y - 14], [x, y + 11]);
  }
}

/** From one row to another. */
function drawArrow(pen, colour, x, fromY, toY) {
  const direction = Math.sign(toY - fromY);
  const tip = toY - direction * 8;
  const tail = fromY + direction * 6;
  strokeLine(pen, colours.back, 4, [x, tail], [x, tip]);
  strokeLine(pen, colour, 2, [x, tail], [x, tip - direction * 5]);
  fillPolygon(pen, colour, [x - 5, tip - direction * 8], [x + 5, tip - direction * 8], [x, tip]);
  pen.beginPath();
  pen.arc(x, tail, 3, 0, 2 * Math.PI);
  pen.fill();
}

/** Sizes a canvas for the screen's density, which also clears it. */
function penFor(canvas, width, height) {
  canvas.width = width * devicePixelRatio;
  canvas.height = height * devicePixelRatio;
  const pen = canvas.getContext('2d');
  pen.scale(devicePixelRatio, devicePixelRatio);
  pen.font = FONT;
  return pen;
}

function drawLegend() {
  const entry = (text, hint, width, draw) => {
    const canvas = element('canvas', '');
    Object.assign(canvas.style, {width: width + 'px', height: '22px'});
    draw(penFor(canvas, width, 22));
    return element('span', '', canvas, text, hint && element('span', 'faint', hint));
  };
  const bar = (kind, hint) => entry(kind, hint, 24, pen => drawBar(pen, kind, 0, 24, 11));
  const mark = (kind, text, x, y) =>
    marks.some(each => each.kind === kind) ? [entry(text, '', 16, pen => drawMark(pen, kind, x, y))] : [];
  byId('legend').replaceChildren(
    bar('running'), bar('suspended', 'frees its thread'), bar('queued', 'needs a thread'), bar('blocked', 'keeps its thread'),
    ...mark('launch', 'launch', 15, 11), ...mark('end', 'end', 6, 11), ...mark('cancellation', 'cancelled', 8, 11),
    ...mark('failure', 'failed', 8, 11), ...mark('dispatcher_change', 'new dispatcher', 8, 20));
}
