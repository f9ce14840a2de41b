// Which lanes are shown, and where. A row shows one lane, or stands for a run of siblings.

const ROW_HEIGHT = 26;
const FLAG_HEIGHT = 18;
const SHORTEST_RUN = 3;

const rows = {
  byThread: false, query: '', list: [], height: 0,
  /** The lanes that match the search. */
  matches: [],

  lanes() {
    return this.byThread ? threadLanes : coroutineLanes;
  },
  laneOf(item) {
    return this.byThread ? item.threadLane : item.lane;
  },
  has(text) {
    return text !== undefined && text.toLowerCase().includes(this.query);
  },
  isMatch(item) {
    return this.matchingTexts.has(item.caption) || this.matchingTexts.has(item.line) || this.matchingTexts.has(item.text)
      || this.matchingTexts.has(item.dispatcher) || (this.byThread && this.matchingTexts.has(item.lane.label));
  },

  search(query) {
    this.query = query.trim().toLowerCase();
    this.matchingTexts = new Set([...data.texts, ...Object.values(MARK_CAPTIONS)].filter(text => this.query && this.has(text)));
    this.matches = this.query ? this.lanes().filter(lane => this.has(lane.label) || lane.items.some(item => this.isMatch(item))) : [];
    this.found = new Set();
    for (const match of this.matches) {
      for (let lane = match; lane && !this.found.has(lane); lane = lane.parent) {
        this.found.add(lane);
        lane.folded &&= lane === match;
      }
    }
    this.layOut();
  },

  layOut() {
    const lanes = this.lanes();
    this.list = [];
    this.ofLane = new Map();
    this.height = 0;
    for (let index = 0; index < lanes.length; index++) {
      const lane = lanes[index];
      const isSkipped = this.query ? !this.found.has(lane) : lane.run !== undefined;
      if (!isSkipped) {
        this.add({lane, flagHeight: lane.places.length > 0 ? FLAG_HEIGHT : 0});
      } else if (!this.query && lane.run[0] === lane) {
        this.add({lane, run: lane.run, flagHeight: 0});
      }
      if (isSkipped || lane.folded) {
        index += lane.descendants;
      }
    }
  },
  add(row) {
    Object.assign(row, {index: this.list.length, top: this.height, bottom: this.height + row.flagHeight + ROW_HEIGHT});
    row.middle = row.bottom - ROW_HEIGHT / 2;
    this.height = row.bottom;
    this.list.push(row);
    (row.run ?? [row.lane]).forEach(lane => this.ofLane.set(lane, row));
  },

  /** The first row that ends below this height. */
  indexAt(y) {
    let [low, high] = [0, this.list.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      [low, high] = this.list[middle].bottom <= y ? [middle + 1, high] : [low, middle];
    }
    return low;
  },
  between(top, bottom) {
    return this.list.slice(this.indexAt(top), this.indexAt(bottom) + 1);
  },
  /** The lane's row, or that into which it is folded. */
  nearest(lane) {
    let above = lane;
    while (above && !this.ofLane.has(above)) {
      above = above.parent;
    }
    return this.ofLane.get(above);
  },

  toggle(row) {
    if (row.run) {
      row.run.forEach(lane => lane.run = undefined);
    } else {
      row.lane.folded = row.lane.descendants > 0 && !row.lane.folded;
    }
    this.layOut();
  },
  foldAll(folded) {
    for (const lane of coroutineLanes) {
      lane.run = undefined;
      lane.folded = folded && lane.descendants > 0;
    }
    this.layOut();
  },
  unfoldTo(lane) {
    if (this.ofLane.has(lane) && !this.ofLane.get(lane).run) {
      return;
    }
    for (let above = lane; above; above = above.parent) {
      above.run?.forEach(sibling => sibling.run = undefined);
      above.folded &&= above === lane;
    }
    this.layOut();
  },

  /** The findings' places in a row, with those of the lanes that are folded into it. */
  placesOf(row) {
    const within = lane => this.lanes().slice(lane.index, lane.index + lane.descendants + 1);
    return row.places ??= row.run || row.lane.folded ? (row.run ?? [row.lane]).flatMap(within).flatMap(lane => lane.places) : row.lane.places;
  },

  /** Folds the other lanes, if the worst places of the findings would not be in view together. */
  makeRoomForFindings(height) {
    const fits = () => (this.list.findLast(row => row.lane.leadsToFinding)?.bottom ?? 0) <= height;
    if (!fits()) {
      coroutineLanes.forEach(lane => lane.folded = lane.descendants > 0 && !lane.children.some(child => child.leadsToFinding));
      this.layOut();
    }
    if (!fits()) {
      this.joinRuns(coroutineLanes.filter(lane => !lane.parent));
      coroutineLanes.filter(lane => !lane.folded).forEach(lane => this.joinRuns(lane.children));
      this.layOut();
    }
  },
  joinRuns(siblings) {
    let run = [];
    for (const lane of [...siblings, undefined]) {
      if (lane && !lane.leadsToFinding) {
        run.push(lane);
      } else {
        run.forEach(member => member.run = run.length >= SHORTEST_RUN ? run : undefined);
        run = [];
      }
    }
  },
};
