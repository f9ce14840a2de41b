// The mouse and the finger on the chart.

const REACH = 5;

function pointOf(event) {
  const box = byId('viewport').getBoundingClientRect();
  return {x: event.clientX - box.left, y: event.clientY - box.top};
}

/** Of the items within reach, the narrowest, since a wide one can be hit elsewhere. */
function itemAt(lane, x) {
  const offsets = {launch: -4, end: 5};
  let best;
  let bestCost = Infinity;
  for (const item of chart.itemsInView(lane)) {
    const [left, right] = chart.edgesOf(item).map(edge => edge + (offsets[item.kind] ?? 0));
    const distance = Math.max(0, left - x, x - right);
    const cost = distance + (right - left > 2 * REACH ? REACH - 1 : 0);
    if (distance <= REACH && cost < bestCost) {
      [best, bestCost] = [item, cost];
    }
  }
  return best;
}

function targetOf(event) {
  const {x, y} = pointOf(event);
  const height = y - chart.yOf(0);
  const row = y < chart.axisHeight ? undefined : rows.list[rows.indexAt(height)];
  if (!row || row.run) {
    return {row, folds: row !== undefined};
  }
  if (x < chart.gutter) {
    return {row, folds: row.lane.descendants > 0 && x < indentOf(row.lane) + 18};
  }
  const flag = height < row.top + row.flagHeight && flagsOf(row).find(each => x >= each.left && x <= each.right);
  return {row, item: flag ? flag.item : itemAt(row.lane, x)};
}

function listenToPointer() {
  const area = byId('viewport');
  let drag;
  area.addEventListener('pointerdown', event => {
    if (event.button === 0) {
      drag = {x: event.clientX, y: event.clientY, hasMoved: false};
      area.setPointerCapture(event.pointerId);
    }
  });
  area.addEventListener('pointermove', event => {
    if (!drag) {
      const {row, item, folds} = targetOf(event);
      area.style.cursor = item || folds ? 'pointer' : '';
      area.title = item ? `${item.lane.label}: ${item.caption}` : row && !row.run ? row.lane.label : '';
    } else if (drag.hasMoved || Math.hypot(event.clientX - drag.x, event.clientY - drag.y) > REACH) {
      axis.pan(drag.x - event.clientX);
      chart.box.scrollTop += drag.y - event.clientY;
      drag = {x: event.clientX, y: event.clientY, hasMoved: true};
      area.style.cursor = 'grabbing';
      chart.redraw();
    }
  });
  area.addEventListener('pointerup', event => {
    if (drag && !drag.hasMoved) {
      const {row, item, folds} = targetOf(event);
      folds && rows.toggle(row);
      select(row?.lane, item);
    }
    drag = undefined;
  });
  area.addEventListener('pointercancel', () => drag = undefined);
  area.addEventListener('dblclick', () => {
    selection.item && axis.zoomTo(selection.item);
    chart.redraw();
  });
  area.addEventListener('wheel', event => {
    const pixels = event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? 1 : 30;
    if (event.ctrlKey || event.metaKey) {
      axis.zoom(Math.exp(clamp(-event.deltaY * pixels / 100, -0.5, 0.5)), pointOf(event).x);
    } else if (event.shiftKey || Math.abs(event.deltaX) > Math.abs(event.deltaY)) {
      axis.pan((event.deltaX || event.deltaY) * pixels);
    } else {
      return;
    }
    event.preventDefault();
    chart.redraw();
  }, {passive: false});
}
