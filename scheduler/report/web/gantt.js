// The Gantt chart's state, and what the mouse, fingers and keyboard do to it.

const ROWS_PER_PRINTED_PAGE = 34;
const MOST_PRINTED_PAGES = 40;

class Gantt {
  constructor(model, onSelect) {
    Object.assign(this, { model, onSelect, frame: byId("gantt"), selected: null, matches: null, pending: false });
    this.canvas = this.frame.querySelector("canvas");
    const { start, end } = model.clock;
    const margin = (end - start) / 100;
    this.whole = [start - margin, end + margin];
    [this.start, this.end] = this.whole;
    this.listenToControls();
    this.listenToPointer();
    this.arrange();
    new ResizeObserver(() => this.redraw()).observe(this.frame);
    this.paint();
  }

  listenToControls() {
    byId("chart-rows").onchange = byId("chart-colour").onchange = () => {
      this.arrange();
      if (this.selected) this.scrollTo(this.selected);
    };
    byId("chart-search").oninput = () => this.search();
    byId("chart-search").onkeydown = (event) => {
      const [first] = this.matches ?? [];
      if (event.key === "Enter" && first) this.onSelect(first.order, true);
    };
    byId("zoom-in").onclick = () => this.zoom(0.5);
    byId("zoom-out").onclick = () => this.zoom(2);
    byId("zoom-fit").onclick = () => this.show(...this.whole);
    this.frame.onscroll = () => this.redraw();
    this.frame.onkeydown = (event) => {
      const action = {
        ArrowLeft: () => this.pan(-80),
        ArrowRight: () => this.pan(80),
        "+": () => this.zoom(0.5),
        "=": () => this.zoom(0.5),
        "-": () => this.zoom(2),
        0: () => this.show(...this.whole),
      }[event.key];
      if (!action || event.ctrlKey || event.metaKey || event.altKey) return;
      event.preventDefault();
      action();
    };
  }

  listenToPointer() {
    const { canvas } = this;
    let drag = null;
    canvas.onpointerdown = (event) => {
      if (event.button || !event.isPrimary) return;
      drag = { x: event.clientX, y: event.clientY, moved: false };
      canvas.setPointerCapture(event.pointerId);
    };
    canvas.onpointermove = (event) => {
      if (!drag) return this.hover(event);
      const [right, down] = [event.clientX - drag.x, event.clientY - drag.y];
      if (!event.isPrimary || (!drag.moved && Math.hypot(right, down) < 4)) return;
      drag = { x: event.clientX, y: event.clientY, moved: true };
      this.frame.scrollTop -= down;
      this.pan(-right);
    };
    canvas.onpointerup = (event) => {
      if (drag && !drag.moved) {
        const { row, bar } = this.under(event);
        this.onSelect(bar?.order ?? row?.order ?? null, false);
      }
      drag = null;
    };
    canvas.onpointercancel = () => (drag = null);
    canvas.onpointerleave = hideTip;
    canvas.ondblclick = (event) => this.zoom(0.4, this.secondsAt(event.offsetX));
    const onWheel = (event) => {
      const pixels = event.deltaMode ? 30 : 1;
      const sideways = event.shiftKey || Math.abs(event.deltaX) > Math.abs(event.deltaY);
      if (event.ctrlKey || event.metaKey) {
        const turn = Math.max(-40, Math.min(40, event.deltaY * pixels));
        this.zoom(Math.exp(turn / 120), this.secondsAt(event.offsetX));
      } else if (sideways) this.pan((event.deltaX || event.deltaY) * pixels);
      else return;
      event.preventDefault();
    };
    canvas.addEventListener("wheel", onWheel, { passive: false });
  }

  /** Choose the rows and colours, after a change of view or of search. */
  arrange() {
    const { model, matches, selected } = this;
    this.byOrder = byId("chart-rows").value === "order";
    this.scheme = byId("chart-colour").value;
    const all = { machine: model.lanes, resource: model.resourceRows, order: model.orderRows }[byId("chart-rows").value];
    const wanted = (bar) => matches.has(bar) || bar.order === selected;
    this.rows = matches?.size ? all.filter((row) => row.bars.some(wanted)) : all;
    this.rowHeight = this.rows.length <= 12 ? 32 : this.rows.length <= 26 ? 26 : 18;
    this.names = labelWidth(this.canvas.getContext("2d"), all.map((row) => row.label), 220);
    byId("gantt-rows").style.height = `${AXIS_HEIGHT + this.rows.length * this.rowHeight}px`;
    byId("chart-legend").replaceChildren(...this.legend());
    this.redraw();
  }

  legend() {
    const { colours, bars, closed, lanes, pins, resources, stoppedLabel } = this.model;
    const shows = (spans) => !this.byOrder && lanes.some((lane) => lane[spans].length);
    const named = colours.schemes[this.scheme].legend.map(([label, colour]) => legendEntry(label, colour));
    return [
      ...(named.length ? named : [element("span", {}, `One colour per ${this.scheme}; colours repeat`)]),
      !this.byOrder && bars.some((bar) => bar.changeover) && legendEntry("Changeover", null, "hatched"),
      closed.some((spans) => spans.length) && legendEntry(resources?.closedLabel ?? "Closed", colours.closed),
      this.rows.some((row) => row.band) && legendEntry("In use", resources.colour),
      shows("stopped") && legendEntry(stoppedLabel, colours.stopped),
      shows("overtime") && legendEntry("Overtime", colours.overtime),
      pins.length && legendEntry("Pinned", null, "pin"),
      bars.some((bar) => bar.wasted) && legendEntry("Failed attempt", colours.fills[0]),
      bars.some((bar) => bar.status !== "planned") && legendEntry("Done, running or frozen", null, "line"),
      legendEntry("Now (when planned)", null, "upright"),
      this.byOrder && "lateness" in colours.schemes && element("span", {}, "◆ Due"),
      element("span", {}, this.byOrder ? "Short bars show the step's number" : this.model.prefixNote),
    ].filter(Boolean);
  }

  search() {
    const words = searchWords(byId("chart-search").value);
    const fits = (bar) => words.every((word) => bar.order.text.includes(word) || bar.text.includes(word));
    this.matches = words.length ? new Set(this.model.bars.filter(fits)) : null;
    const found = [...(this.matches ?? [])];
    const orders = new Set(found.map((bar) => bar.order)).size;
    const count = orders ? `${sayNumber(orders)} order${orders > 1 ? "s" : ""} found ·` : "Nothing found ·";
    byId("chart-found").textContent = words.length ? count : "";
    if (orders && !found.some((bar) => bar.end >= this.start && bar.start <= this.end)) this.show(...this.whole);
    this.onSelect(null, false);
    this.frame.scrollTop = 0;
  }

  select(order, reveal) {
    this.selected = order;
    this.arrange();
    if (!order || !reveal) return;
    const { start, end } = this.model.clock;
    const nearby = (at) => at !== null && at > start - (end - start) / 2 && at < end + (end - start) / 2;
    const moments = [order.bars[0].start, order.end, ...[order.due, order.deadline].filter(nearby)];
    const [first, last] = [Math.min(...moments), Math.max(...moments)];
    const margin = Math.max((last - first) / 12, this.model.clock.typicalJob);
    this.show(first - margin, last + margin);
    this.scrollTo(order);
  }

  scrollTo(order) {
    const row = this.rows.findIndex((each) => each.bars.some((bar) => bar.order === order));
    this.frame.scrollTop = (row - 2) * this.rowHeight;
  }

  show(start, end) {
    const [first, last] = this.whole;
    const reach = last - first;
    const length = Math.min(Math.max(end - start, Math.min(60, reach)), 2.5 * reach);
    const middle = Math.min(Math.max((start + end) / 2, first - reach / 4), last + reach / 2);
    [this.start, this.end] = [middle - length / 2, middle + length / 2];
    this.redraw();
  }

  /** With no moment to hold still, the buttons keep the plan's beginning in sight if it is, else the middle. */
  zoom(factor, about = this.start <= this.model.clock.start ? this.model.clock.start : (this.start + this.end) / 2) {
    const [first, last] = this.whole;
    const length = this.end - this.start;
    if (factor > 1 && length * factor >= last - first) return this.show(first, last);
    const allowed = Math.max(factor, Math.min(1, 60 / length));
    this.show(about - (about - this.start) * allowed, about + (this.end - about) * allowed);
  }

  pan(pixels) {
    const seconds = this.secondsAt(pixels) - this.secondsAt(0);
    this.show(this.start + seconds, this.end + seconds);
  }

  get left() {
    return Math.min(this.names, Math.round(this.frame.clientWidth / 3));
  }

  secondsAt(x) {
    return this.start + ((x - this.left) / (this.frame.clientWidth - this.left)) * (this.end - this.start);
  }

  /** The row, job and changeover under the pointer. A bar too thin to hit is caught from two pixels away. */
  under(event) {
    const place = (event.offsetY - AXIS_HEIGHT + this.frame.scrollTop) / this.rowHeight;
    const index = Math.floor(place);
    const row = event.offsetY >= AXIS_HEIGHT ? this.rows[index] : undefined;
    if (!row || event.offsetX < this.left) return { row };
    const at = this.secondsAt(event.offsetX);
    if (row.seats) {
      const seat = seatAt(row, at, this.secondsAt(2) - this.secondsAt(0), place - index);
      return { row, at, seat, [seat?.changing ? "changing" : "bar"]: seat?.bar };
    }
    const near = (slack) => row.bars.find((bar) => bar.start - slack <= at && at <= bar.end + slack);
    const changing = !this.byOrder && row.bars.find((bar) => bar.changeoverStart <= at && at < bar.changeoverEnd);
    return { row, at, changing, bar: near(0) ?? (changing ? undefined : near(this.secondsAt(2) - this.secondsAt(0))) };
  }

  hover(event) {
    const { clock, downtime, lanes } = this.model;
    const { row, at, bar, changing, seat } = this.under(event);
    this.canvas.style.cursor = bar ? "pointer" : "";
    if (bar) {
      const overtime = spannedTime(bar.lane.overtime, bar.start, bar.end);
      return showTip(event, `${bar.order.name}, step ${bar.step}`, [
        ["Machine", bar.lane.label],
        ["Runs", clock.period(bar.start, bar.end)],
        ["This stint", seat && (seat.start !== bar.start || seat.end !== bar.end) && clock.period(seat.start, seat.end)],
        ["People", servedBy(bar, "work")],
        ["Tools", servedBy(bar, "tool")],
        ["In overtime", overtime && clock.span(overtime)],
        ["Pinned", bar.pin],
        ["Changeover before", bar.changeover && clock.span(bar.changeover)],
        ["Changed over by", servedBy(bar, "changeover")],
        ["Status", bar.status !== "planned" && bar.status],
        ...orderFacts(this.model, bar.order),
      ]);
    }
    if (changing) {
      return showTip(event, `Changeover of ${clock.span(changing.changeover)}`, [
        ["To", `${changing.order.product}, for ${changing.order.name}`],
        ["When", clock.period(changing.changeoverStart, changing.changeoverEnd)],
        ["Machine", seat && changing.lane.label],
        ["People", servedBy(changing, "changeover")],
        ["Tools", servedBy(changing, "tool")],
      ]);
    }
    // Overtime comes first, since it beats the whole plant's downtime.
    const extra = row?.overtime.findIndex((edge) => edge > at) ?? -1;
    if (extra % 2 === 1) return showTip(event, "Overtime", [["Open", clock.period(row.overtime[extra - 1], row.overtime[extra])]]);
    const stops = downtime.filter((down) => down.start <= at && at < (down.end ?? Infinity) && down.lanes.includes(lanes.indexOf(row)));
    const stop = stops.find((down) => down.end === null) ?? stops[0];
    const load = row?.band && at !== undefined ? bandFacts(row.band, at) : [];
    if (stop) {
      const period = stop.end === null ? `${clock.when(stop.start)} until further notice` : clock.period(stop.start, stop.end);
      return showTip(event, stop.reason, [[row.resource ? "Away" : "Closed", period], ...load]);
    }
    if (load.length) return showTip(event, row.resource, [["When", clock.when(at)], ...load]);
    if (row && at === undefined) return showTip(event, row.resource ?? row.label, row.order ? orderFacts(this.model, row.order) : []);
    hideTip();
  }

  redraw() {
    hideTip();
    if (this.pending) return;
    this.pending = true;
    requestAnimationFrame(() => this.paint());
  }

  view(geometry) {
    const { left, start, end, rows, rowHeight, byOrder, scheme, selected, matches } = this;
    return { left, start, end, rows, rowHeight, byOrder, scheme, selected, matches, ...geometry };
  }

  paint() {
    this.pending = false;
    const { clientWidth: width, clientHeight: height, scrollTop: top } = this.frame;
    if (!width) return;
    Object.assign(this.canvas.style, { width: `${width}px`, height: `${height}px` });
    new GanttPainter(this.model, blankContext(this.canvas, width, height), this.view({ width, height, top })).paint();
    const { clock } = this.model;
    const whole = this.start === this.whole[0] || this.end - this.start > clock.end - clock.start;
    const [start, end] = whole ? [Math.max(this.start, clock.start), Math.min(this.end, clock.end)] : [this.start, this.end];
    byId("chart-range").textContent = `Showing ${clock.period(Math.max(start, Math.min(clock.start, end)), end)}`;
  }

  /** Paper cannot scroll, so every row is drawn, a page's worth to a picture, for the time now shown. */
  paintForPrint() {
    const pages = [];
    const rowHeight = this.rows.length <= 22 ? 26 : 18;
    const count = Math.min(this.rows.length, ROWS_PER_PRINTED_PAGE * MOST_PRINTED_PAGES);
    for (let first = 0; first < count; first += ROWS_PER_PRINTED_PAGE) {
      const canvas = element("canvas");
      const [width, height] = [1240, AXIS_HEIGHT + Math.min(ROWS_PER_PRINTED_PAGE, count - first) * rowHeight];
      const view = this.view({ width, height, rowHeight, left: this.names, top: first * rowHeight });
      new GanttPainter(this.model, blankContext(canvas, width, height, 2), view).paint();
      pages.push(canvas);
    }
    if (count < this.rows.length) pages.push(`The first ${sayNumber(count)} of ${sayNumber(this.rows.length)} rows.`);
    byId("gantt-print").replaceChildren(...pages);
  }
}
