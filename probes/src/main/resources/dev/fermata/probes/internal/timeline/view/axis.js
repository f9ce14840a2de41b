// The horizontal axis, which counts nanoseconds or moments, and the part of it that is in view.

const TIME_UNITS = [['h', 3600e9, 7200e9], ['min', 60e9, 120e9], ['s', 1e9, 1e9], ['ms', 1e6, 0]];
const unitFor = nanos => TIME_UNITS.find(([, , from]) => nanos >= from);

function formatLength(nanos) {
  const [name, size] = unitFor(nanos);
  const value = nanos / size;
  return `${value.toLocaleString('en', value < 1000 ? {maximumSignificantDigits: 3} : {maximumFractionDigits: 0})} ${name}`;
}

/** With the digits that tell apart two instants this close. */
function formatInstant(nanos, precision, [name, size] = unitFor(Math.min(nanos, 1e9))) {
  const digits = clamp(Math.ceil(Math.log10(size / precision) - 1e-9), 0, 12);
  return `${(nanos / size).toLocaleString('en', {maximumFractionDigits: digits})} ${name}`;
}

function roundStep(atLeast) {
  const power = 10 ** Math.floor(Math.log10(atLeast));
  return [1, 2, 5, 10].map(factor => factor * power).find(step => step >= atLeast);
}

const LAST_MOMENT = data.nanos.length - 1;
/** A test ends as soon as it is stuck, so on the axis of steps its last waits get room to be read. */
const EXTRA_STEPS = spans.some(span => span.unfinished && span.finding) ? Math.ceil(LAST_MOMENT / 2) : 0;

const axis = {
  bySteps: false, from: 0, to: 1,
  /** The pixels at which `from` and `to` lie. */
  left: 0, right: 1,

  valueOf(moment) {
    return !this.bySteps ? data.nanos[moment] : moment === LAST_MOMENT ? moment + EXTRA_STEPS : moment;
  },
  xOfValue(value) {
    return this.left + (value - this.from) / (this.to - this.from) * (this.right - this.left);
  },
  xOf(moment) {
    return this.xOfValue(this.valueOf(moment));
  },
  valueAt(x) {
    return this.from + (x - this.left) / (this.right - this.left) * (this.to - this.from);
  },
  bounds() {
    const first = data.startIsMissing ? this.valueOf(0) : 0;
    const last = this.valueOf(LAST_MOMENT);
    return [first, last > first ? last : first + (this.bySteps ? 1 : 1e6)];
  },
  /** Shows this much around a value, which lies at that share of the width. */
  show(value, length, share) {
    const [first, last] = this.bounds();
    // Far from zero, a number is too coarse for a few nanoseconds.
    const shown = Math.min(last - first, Math.max(length, this.bySteps ? 3 : 100, last * 1e-12));
    this.from = clamp(value - shown * share, first, last - shown);
    this.to = this.from + shown;
  },
  fit() {
    this.show(0, Infinity, 0);
  },
  zoom(factor, x) {
    this.show(this.valueAt(x), (this.to - this.from) / factor, (x - this.left) / (this.right - this.left));
  },
  pan(pixels) {
    this.show(this.valueAt(this.left + pixels), this.to - this.from, 0);
  },
  zoomTo(item) {
    const [start, end] = [this.valueOf(item.start), this.valueOf(item.end)];
    this.show((start + end) / 2, end > start ? (end - start) * 2 : (this.to - this.from) / 8, 0.5);
  },
  reveal(item) {
    if (this.valueOf(item.end) < this.from || this.valueOf(item.start) > this.to) {
      this.show(this.valueOf(item.start), this.to - this.from, 0.3);
    }
  },

  ticks() {
    const least = Math.max(1, (this.to - this.from) * 95 / (this.right - this.left));
    const unit = unitFor(least >= 30e9 ? this.to : Math.min(this.to, 1e9));
    const step = this.bySteps ? roundStep(least) : roundStep(least / unit[1]) * unit[1];
    const ticks = [];
    for (let count = Math.ceil(this.from / step); count * step <= this.to + step / 1e6; count++) {
      const value = count * step;
      if (!this.bySteps || this.valueOf(Math.min(value, LAST_MOMENT)) === value) {
        ticks.push({x: this.xOfValue(value), text: this.bySteps ? `step ${data.steps[value]}` : formatInstant(value, step, unit)});
      }
    }
    return ticks;
  },

  /** On the axis of steps: where the clock has moved, as far as there is room to say so. */
  clockChanges() {
    const changes = [];
    const first = Math.ceil(this.from);
    for (let moment = first; moment <= this.to && moment <= LAST_MOMENT; moment++) {
      const x = this.xOf(moment);
      if (moment === first || (data.nanos[moment] > data.nanos[moment - 1] && x > changes.at(-1).x + 95)) {
        changes.push({x, text: 'at ' + formatInstant(data.nanos[moment], 1000)});
      }
    }
    return changes;
  },
};
