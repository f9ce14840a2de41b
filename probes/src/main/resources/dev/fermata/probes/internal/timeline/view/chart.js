// Draws the rows that are in view.

const chart = {
  box: byId('chart'), width: 0, height: 0, gutter: 0, axisHeight: 0, isDue: false,

  /** Where a height among the rows is on the canvas. */
  yOf(height) {
    return height - this.box.scrollTop + this.axisHeight;
  },
  rowsHeight() {
    return this.height - this.axisHeight;
  },

  measure() {
    this.width = this.box.clientWidth;
    this.height = this.box.clientHeight;
    this.gutter = Math.round(clamp(this.width * 0.26, 140, 260));
    this.axisHeight = axis.bySteps ? 40 : 24;
    axis.left = this.gutter + 14;
    axis.right = Math.max(axis.left + 1, this.width - 16);
    byId('viewport').style.height = this.height + 'px';
    byId('extent').style.height = Math.max(0, rows.height - this.rowsHeight()) + 'px';
  },

  redraw() {
    if (!this.isDue) {
      this.isDue = true;
      requestAnimationFrame(() => this.draw());
    }
  },

  draw() {
    this.isDue = false;
    this.measure();
    const pen = penFor(byId('canvas'), this.width, this.height);
    const shown = rows.between(this.box.scrollTop, this.box.scrollTop + this.rowsHeight());
    const ticks = axis.ticks();
    shown.forEach(row => this.drawBackground(pen, row));
    pen.save();
    pen.beginPath();
    pen.rect(this.gutter, 0, this.width, this.height);
    pen.clip();
    pen.fillStyle = colours.grid;
    ticks.forEach(tick => pen.fillRect(Math.round(tick.x), 0, 1, this.height));
    shown.forEach(row => this.drawRow(pen, row));
    shown.forEach(row => this.drawFindings(pen, row));
    this.drawSelection(pen);
    pen.restore();
    this.drawAxis(pen, ticks);
    drawLabels(shown);
  },

  drawBackground(pen, row) {
    const isSelected = row.lane === selection.lane;
    if (isSelected || (row.flagHeight > 0 && row.lane.places[0].finding.failing)) {
      pen.fillStyle = isSelected ? colours.chosen : colours['bad-back'];
      pen.fillRect(0, this.yOf(row.top), this.width, row.bottom - row.top);
    }
  },

  drawAxis(pen, ticks) {
    pen.fillStyle = colours.panel;
    pen.fillRect(0, 0, this.width, this.axisHeight);
    pen.fillStyle = colours.line;
    pen.fillRect(0, this.axisHeight - 1, this.width, 1);
    pen.fillRect(this.gutter, 0, 1, this.height);
    const write = (labels, y, colour) => {
      for (const {x, text} of labels) {
        pen.fillStyle = colour;
        pen.fillRect(Math.round(x), y - 10, 1, 16);
        const width = pen.measureText(text).width;
        if (x + 4 + width < this.width) {
          pen.fillText(text, x + 4, y);
        } else if (labels.length === 1 || x - labels.at(-2).x > 2 * width + 16) {
          pen.fillText(text, x - 4 - width, y);
        }
      }
    };
    write(ticks, 17, colours.faint);
    pen.fillStyle = colours.faint;
    pen.fillText(axis.bySteps ? 'order of events →' : data.virtualTime ? 'virtual time →' : 'time →', 16, 17);
    if (axis.bySteps) {
      pen.fillText('virtual time', 16, 33);
      write(axis.clockChanges(), 33, colours.text);
    }
  },

  /** The pixels of an item, cut to the canvas. One that has no length still gets some. */
  edgesOf(item) {
    const left = Math.round(clamp(axis.xOf(item.start), this.gutter - 20, this.width + 20));
    return [left, Math.max(left + MIN_SPAN_WIDTH, Math.round(clamp(axis.xOf(item.end), 0, this.width + 20)))];
  },

  itemsInView(lane) {
    const [from, to] = [axis.valueAt(this.gutter), axis.valueAt(this.width)];
    return lane.items.filter(item => axis.valueOf(item.end) >= from && axis.valueOf(item.start) <= to);
  },

  drawRow(pen, row) {
    const y = this.yOf(row.middle);
    const lanes = row.run ?? [row.lane];
    const life = {
      start: lanes.reduce((first, lane) => Math.min(first, lane.first), Infinity),
      end: lanes.reduce((last, lane) => Math.max(last, lane.last), -Infinity),
    };
    if (life.start <= life.end) {
      const [left, right] = this.edgesOf(life);
      const thickness = row.run || row.lane.folded ? 5 : 1;
      pen.fillStyle = colours.line;
      pen.fillRect(left, y - (thickness >> 1), right - left, thickness);
    }
    if (row.run) {
      return;
    }
    const items = this.itemsInView(row.lane);
    if (rows.query && !rows.has(row.lane.label)) {
      pen.globalAlpha = 0.25;
      this.drawItems(pen, items.filter(item => !rows.isMatch(item)), y);
      pen.globalAlpha = 1;
      this.drawItems(pen, items.filter(item => rows.isMatch(item)), y);
    } else {
      this.drawItems(pen, items, y);
    }
  },

  /** What is rarer and matters more is drawn later, so that it shows where several share a pixel. */
  drawItems(pen, items, y) {
    for (const kind of Object.keys(SPAN_HEIGHTS)) {
      this.drawSpans(pen, kind, items.filter(item => item.kind === kind), y);
    }
    const drawnAt = {};
    for (const mark of items.filter(item => !item.isSpan && item.kind !== 'finding')) {
      const [x] = this.edgesOf(mark);
      if (!(x < drawnAt[mark.kind] + 4)) {
        drawnAt[mark.kind] = x;
        drawMark(pen, mark.kind, x, y);
      }
    }
  },

  /** Narrow spans that touch are drawn as one. */
  drawSpans(pen, kind, alike, y) {
    let joined;
    for (const span of alike) {
      const [left, right] = this.edgesOf(span);
      if (right - left > MIN_SPAN_WIDTH) {
        drawBar(pen, kind, left, right - (kind === 'running' ? 1 : 0), y);
        const caption = !rows.byThread ? span.caption : span.lane.label + (kind === 'blocked' ? ', ' + span.caption : '');
        drawCaption(pen, kind, caption + (span.unfinished ? ' …' : ''), Math.max(left, this.gutter), Math.min(right, this.width), y);
      } else if (joined && left <= joined[1]) {
        joined[1] = right;
      } else {
        joined && drawBar(pen, kind, ...joined, y);
        joined = [left, right];
      }
    }
    joined && drawBar(pen, kind, ...joined, y);
  },

  drawFindings(pen, row) {
    const y = this.yOf(row.middle);
    let drawn;
    for (const {finding, item, place} of rows.placesOf(row)) {
      const colour = finding.failing ? colours.bad : colours.warn;
      const [left, right] = this.edgesOf(item);
      if (drawn === `${left} ${right}`) {
        continue;
      }
      drawn = `${left} ${right}`;
      if (row.run || rows.laneOf(item) !== row.lane) {
        pen.fillStyle = colour;
        pen.fillRect(left, y - 6, right - left, 13);
        continue;
      }
      if (item.isSpan) {
        this.outline(pen, colour, left, right, y);
      } else {
        drawMark(pen, 'finding', left, y, colour);
      }
      if (finding.stall && item.isSpan) {
        this.drawWaitsFor(pen, colour, place, item, y);
      }
    }
  },

  /** The arrows of a deadlock, side by side where all of its members wait. */
  drawWaitsFor(pen, colour, place, span, y) {
    const [left, right] = this.edgesOf(span);
    const x = Math.max(left + 1, Math.min(right, this.width) - 14 - 18 * (place.spans.indexOf(span) % 6));
    for (const target of span.awaited.slice(0, 10).map(lane => rows.ofLane.get(lane))) {
      if (target && target.lane !== span.lane) {
        drawArrow(pen, colour, x, y, this.yOf(target.middle));
      }
    }
  },

  outline(pen, colour, left, right, y) {
    pen.strokeStyle = colour;
    pen.lineWidth = 2;
    pen.strokeRect(left - 2, y - 12, right - left + 4, 24);
  },

  drawSelection(pen) {
    const {lane, item} = selection;
    const row = rows.ofLane.get(lane);
    if (!item || !row || row.run) {
      return;
    }
    const y = this.yOf(row.middle);
    const [left, right] = this.edgesOf(item);
    const margin = item.isSpan ? 0 : 7;
    this.outline(pen, colours.text, left - margin, right + margin, y);
    const source = rows.nearest(item.byLane);
    if (source && source !== row) {
      drawArrow(pen, colours.link, Math.round(axis.xOf(item.end)), this.yOf(source.middle), y);
    }
  },
};
