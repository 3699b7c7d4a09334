// The heat map of load, or of what one more hour is worth, by machine, crew and tool over time.

const HEAT = { busy: [11, 95, 151], worth: [179, 71, 0] };
const SHARE_COLUMN = 64;

class LoadMap {
  constructor(model) {
    Object.assign(this, { model, canvas: byId("load") });
    const rowsOf = (rows, { open, busy, worth }, kind) =>
      rows.map(({ label, group }, index) => ({ label, group, kind, open: open[index], busy: busy[index], worth: worth?.[index] }));
    const staff = model.resources?.load;
    this.sources = [...rowsOf(model.machines, model.load, "machine"), ...(staff ? rowsOf(staff.rows, staff, "staff") : [])];
    byId("load-block").hidden = !this.sources.length;
    const groups = new Set(this.sources.map((source) => source.group)).size;
    byId("load-rows").parentElement.hidden = groups === this.sources.length;
    byId("load-measure").parentElement.hidden = !this.sources.some((source) => source.worth);
    if (model.machines.length > 40 || staff?.rows.length > 40) byId("load-rows").value = "group";
    byId("load-rows").onchange = byId("load-measure").onchange = () => this.paint();
    this.canvas.onpointermove = (event) => this.hover(event);
    this.canvas.onpointerleave = hideTip;
    addEventListener("resize", () => this.paint());
    this.paint();
  }

  /** Each row's cells are {open, busy, value}: sums over its machines, with worth weighted by open time. */
  summedRows() {
    const rows = new Map();
    for (const { kind, open, busy, worth, ...names } of this.sources) {
      const label = byId("load-rows").value === "group" ? names.group : names.label;
      const key = `${kind} ${label}`; // A group of machines may be called "Tools" too.
      if (!rows.has(key)) rows.set(key, { label, cells: open.map(() => ({ open: 0, busy: 0, value: 0 })) });
      rows.get(key).cells.forEach((cell, period) => {
        cell.open += open[period];
        cell.busy += busy[period];
        cell.value += open[period] * (worth?.[period] ?? 0);
      });
    }
    return [...rows.values()];
  }

  paint() {
    const { canvas, model } = this;
    const { colours, load } = model;
    const width = canvas.clientWidth;
    if (!width) return;
    const measure = byId("load-measure").value;
    const rows = (this.rows = this.summedRows());
    // Browsers refuse a canvas much taller than 16,000 pixels.
    const rowHeight = (this.rowHeight = Math.min(rows.length > 40 ? 14 : 20, 7000 / rows.length));
    const left = labelWidth(canvas.getContext("2d"), rows.map((row) => row.label), width / 4);
    const [start, end] = [load.edges[0], load.edges.at(-1)];
    const right = width - SHARE_COLUMN;
    const x = (this.x = (seconds) => left + ((seconds - start) / (end - start)) * (right - left));
    const context = blankContext(canvas, width, AXIS_HEIGHT + rows.length * rowHeight, 2);
    const level = (cell) => (measure === "busy" ? cell.busy : cell.value) / (cell.open || 1);
    const top = measure === "busy" ? 1 : rows.reduce((most, row) => Math.max(most, ...row.cells.map(level)), 1e-9);
    const heat = (share) => `rgb(${HEAT[measure].map((full) => Math.round(252 + (full - 252) * share))})`;
    paintAxis(context, model.clock.ticks(start, end, right - left), x, right, colours);
    rows.forEach(({ label, cells }, index) => {
      const y = AXIS_HEIGHT + index * rowHeight;
      cells.forEach((cell, period) => {
        const [from, to] = [Math.round(x(load.edges[period])), Math.round(x(load.edges[period + 1]))];
        context.fillStyle = cell.open ? heat(level(cell) / top) : colours.closed;
        context.fillRect(from, y, Math.max(1, to - from - 1), rowHeight - 1);
        // Grey alone looks too much like a light load.
        context.fillStyle = colours.muted;
        if (!cell.open) context.fillRect(Math.round((from + to) / 2) - 3, Math.round(y + rowHeight / 2) - 1, 5, 1);
      });
      const sum = (key) => cells.reduce((total, cell) => total + cell[key], 0);
      Object.assign(context, { font: font(Math.min(12, rowHeight - 2)), fillStyle: colours.ink, textAlign: "left" });
      context.fillText(shortened(context, label, left - 8), 0, y + rowHeight / 2);
      context.textAlign = "right";
      context.fillText(sum("open") ? sayPercent(sum("busy") / sum("open")) : "closed", width, y + rowHeight / 2);
    });
    Object.assign(context, { font: font(11.5, 600), fillStyle: colours.muted, textAlign: "right" });
    context.fillText("In use", width, 30);
    const [low, high] = measure === "busy" ? ["Idle", "Always working or changing over"] : ["0", `${sayNumber(top)} an hour`];
    const ramp = legendEntry(high, `linear-gradient(90deg, ${heat(0)}, ${heat(1)})`, "ramp");
    ramp.prepend(low);
    const dash = `linear-gradient(${colours.muted} 0 0) center / 5px 1px no-repeat ${colours.closed}`;
    const anyClosed = rows.some((row) => row.cells.some((cell) => !cell.open));
    byId("load-legend").replaceChildren(ramp, anyClosed ? legendEntry("Closed", dash) : "");
  }

  hover(event) {
    const { clock, load } = this.model;
    const row = this.rows[Math.floor((event.offsetY - AXIS_HEIGHT) / this.rowHeight)];
    const period = load.edges.findIndex((edge) => this.x(edge) > event.offsetX) - 1;
    const cell = row?.cells[period];
    if (!cell) return hideTip();
    const use = `${clock.span(cell.busy)} of ${clock.span(cell.open)} (${sayPercent(cell.busy / cell.open)})`;
    showTip(event, row.label, [
      ["When", clock.period(load.edges[period], load.edges[period + 1])],
      ["In use", cell.open ? use : "closed"],
      ["One more hour saves", cell.value && sayNumber(cell.value / cell.open)],
    ]);
  }
}
