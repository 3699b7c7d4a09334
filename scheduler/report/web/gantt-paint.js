// Drawing the Gantt chart. Only the rows in sight are touched, so a frame's cost does not grow with the plant.

/**
 * A view is {width, height, left, top, start, end, rows, rowHeight, byOrder, scheme, selected, matches}:
 * `left` is the width of the row names, `top` how far the rows are scrolled, `start` and `end` the time shown.
 */
class GanttPainter {
  constructor(model, context, view) {
    Object.assign(this, view, { model, context, colours: model.colours });
    this.scale = (view.width - view.left) / (view.end - view.start);
    this.first = Math.floor(view.top / view.rowHeight);
    this.shown = view.rows.slice(this.first, Math.ceil((view.top + view.height - AXIS_HEIGHT) / view.rowHeight));
    this.inset = view.rowHeight > 20 ? 4 : 2;
    this.barHeight = view.rowHeight - 2 * this.inset;
    this.hatch = context.createPattern(hatchTile(), "repeat");
  }

  // Clamped, because canvases misdraw shapes that are millions of pixels wide.
  x = (seconds) => Math.max(-1e4, Math.min(1e4, this.left + (seconds - this.start) * this.scale));
  y = (row) => AXIS_HEIGHT + row * this.rowHeight - this.top;

  paint() {
    const { context } = this;
    const ticks = this.model.clock.ticks(this.start, this.end, this.width - this.left);
    this.clipped(this.left, () => {
      this.paintBackground(ticks);
      context.font = font(10, 500);
      this.shown.forEach((row, index) => this.paintRow(row, this.y(this.first + index) + this.inset));
      context.globalAlpha = 1;
      this.paintMoment(this.model.clock.now, "", this.colours.ink, []);
      if (this.selected) this.paintPath(this.selected);
    });
    this.clipped(0, () => this.paintNames());
    paintAxis(context, ticks, this.x, this.width, this.colours);
    context.fillRect(0, AXIS_HEIGHT - 1, this.width, 1);
    context.fillRect(this.left - 1, AXIS_HEIGHT / 2, 1, this.height);
  }

  clipped(left, paint) {
    this.context.save();
    this.context.beginPath();
    this.context.rect(left, AXIS_HEIGHT, this.width, this.height);
    this.context.clip();
    paint();
    this.context.restore();
  }

  fillSpan(start, end, y, height) {
    this.context.fillRect(this.x(start), y, this.x(end) - this.x(start), height);
  }

  paintBackground(ticks) {
    const { context } = this;
    this.shown.forEach((row, index) => {
      const y = this.y(this.first + index);
      if (row.band) return this.paintBand(row.band, y);
      for (const kind of ["closed", "stopped", "overtime"]) {
        context.fillStyle = this.colours[kind];
        eachSpan(row[kind], this.start, this.end, (start, end) => this.fillSpan(start, end, y, this.rowHeight));
      }
      if (row.stopped.length) this.paintStoppage(row, y);
    });
    context.fillStyle = "#1b253012";
    for (const tick of ticks) context.fillRect(Math.round(this.x(tick.at)), 0, 1, this.y(this.rows.length));
  }

  paintBand({ used, there, low, high }, y) {
    const { context, rowHeight } = this;
    context.fillStyle = this.colours.closed;
    this.fillSpan(0, there.at(-1)?.[1] ?? this.end, y, rowHeight);
    for (const [blocks, colour] of [[there, "#fff"], [used, this.model.resources.colour]]) {
      context.fillStyle = colour;
      // One path, or the seams between thin blocks would show.
      context.beginPath();
      for (const [start, end, amount] of blocks) {
        if (end < this.start || start > this.end || amount <= low) continue;
        const height = Math.min(1, (amount - low) / (high - low)) * rowHeight;
        context.rect(this.x(start), y + rowHeight - height, this.x(end) - this.x(start), height);
      }
      context.fill();
    }
  }

  paintSeat({ bar, start, end, top, share, changing }, laneTop) {
    if (end < this.start || start > this.end) return;
    const { context } = this;
    const [x, width] = [this.x(start), this.x(end) - this.x(start)];
    const [y, height] = [laneTop + top * this.barHeight, share * this.barHeight];
    const colour = this.colourOf(bar);
    this.stress(bar);
    context.fillStyle = changing ? this.hatch : this.colours.fills[colour];
    context.fillRect(x, y, width > 3 ? width - 1 : Math.max(width, 1), Math.max(1, share < 1 ? height - 1 : height));
    const from = Math.max(x, this.left);
    const room = Math.min(x + width, this.width) - from;
    context.fillStyle = this.colours.inks[colour];
    if (!changing && room > 12 && height >= 9) this.paintLabel(bar, from, y + height / 2 + 0.5, room);
  }

  colourOf = (bar) => (bar.wasted ? 0 : this.colours.schemes[this.scheme].ofOrder[bar.order.index]);

  /** Fades what is drawn next, unless it is chosen or found. */
  stress(bar) {
    const stressed = this.selected ? bar.order === this.selected : !this.matches || this.matches.has(bar);
    this.context.globalAlpha = stressed ? 1 : 0.22;
  }

  paintStoppage(row, y) {
    const { context, model } = this;
    const left = this.x(Math.max(this.start, row.stopped.at(-2), row.bars.at(-1)?.end ?? -Infinity)) + 6;
    Object.assign(context, { font: font(11, 500), fillStyle: this.colours.ink });
    const fits = left + context.measureText(model.stoppedLabel).width < this.width;
    if (fits) context.fillText(model.stoppedLabel, left, y + this.rowHeight / 2 + 0.5);
  }

  paintRow(row, y) {
    const { context } = this;
    if (row.seats) return row.seats.forEach((seat) => this.paintSeat(seat, y));
    if (row.order) {
      context.globalAlpha = 1;
      context.fillStyle = "#aab3bd";
      this.fillSpan(row.bars[0].start, row.order.end, y + this.barHeight / 2, 1);
    }
    for (const bar of row.bars) {
      const changes = !this.byOrder && bar.changeoverEnd > bar.changeoverStart;
      if (bar.end < this.start || (changes ? bar.changeoverStart : bar.start) > this.end) continue;
      this.stress(bar);
      if (changes) {
        context.fillStyle = this.hatch;
        this.eachPiece(bar.changeoverClosed, bar.changeoverStart, bar.changeoverEnd, (x, width) => {
          context.fillRect(x, y + 2, width, this.barHeight - 4);
        });
      }
      this.paintBar(bar, y);
    }
    // After all the bars, or a short one's neighbour would cover its pin.
    for (const bar of row.bars) if (bar.pin) this.paintPin(bar, y);
    if (row.order && row.order.due !== null) this.paintDueMark(row.order, y);
  }

  /** Calls visit(x, width) for each stretch that is not closed. */
  eachPiece(closed, start, end, visit) {
    let from = start;
    const piece = (until) => visit(this.x(from), this.x(until) - this.x(from));
    if ((end - start) * this.scale > 3) {
      eachSpan(closed, start, end, (closes, opens) => {
        if (closes > from) piece(closes);
        from = opens;
      });
    }
    // Reported work may lie wholly in closed time, and must still show.
    if (from < end || start === end) piece(end);
    else visit(this.x(end) - 1, 1);
  }

  paintBar(bar, y) {
    const { context, barHeight } = this;
    const colour = this.colourOf(bar);
    let [labelAt, room, pieces] = [0, 0, 0];
    context.fillStyle = this.colours.fills[colour];
    this.eachPiece(bar.closed, bar.start, bar.end, (x, width) => {
      context.fillRect(x, y, width > 3 ? width - 1 : Math.max(width, 1), barHeight);
      const from = Math.max(x, this.left);
      const inSight = Math.min(x + width, this.width) - from;
      if (inSight > room) [labelAt, room] = [from, inSight];
      pieces++;
    });
    if (pieces > 1) this.fillSpan(bar.start, bar.end, y + barHeight / 2 - 1, 2);
    context.fillStyle = this.colours.inks[colour];
    if (room > 12) this.paintLabel(bar, labelAt, y + barHeight / 2 + 0.5, room);
    if (bar.status !== "planned") {
      context.fillStyle = this.colours.ink;
      this.fillSpan(bar.start, bar.end, y + barHeight - 2, 2);
    }
  }

  paintLabel(bar, x, y, room) {
    const { name } = bar.order;
    const names = this.byOrder ? [bar.lane.label, String(bar.step)] : [name, name.slice(this.model.namePrefix.length)];
    for (const label of names) {
      const spare = room - this.context.measureText(label).width;
      if (spare >= 2) return this.context.fillText(label, x + Math.min(4, (spare - 1) / 2), y);
    }
  }

  paintPin(bar, y) {
    const { context } = this;
    const x = this.x(bar.start);
    Object.assign(context, { globalAlpha: 1, fillStyle: this.colours.ink, strokeStyle: "#fff", lineWidth: 1 });
    context.fillRect(x, y, 1.5, this.barHeight);
    context.beginPath();
    context.arc(x + 0.75, y + 1.5, this.inset > 2 ? 4.5 : 3.5, 0, 2 * Math.PI);
    context.fill();
    context.stroke();
  }

  paintDueMark(order, y) {
    const { context } = this;
    const [x, middle] = [this.x(order.due), y + this.barHeight / 2];
    context.globalAlpha = 1;
    context.fillStyle = this.colours.ink;
    context.strokeStyle = "#fff";
    context.beginPath();
    for (const [right, down] of [[0, -6], [5, 0], [0, 6], [-5, 0]]) context.lineTo(x + right, middle + down);
    context.closePath();
    context.fill();
    context.stroke();
  }

  paintMoment(seconds, label, colour, dashes) {
    const { context } = this;
    const x = Math.round(this.x(seconds));
    Object.assign(context, { strokeStyle: colour, fillStyle: colour, lineWidth: 1.5, font: font(11, 600) });
    context.setLineDash(dashes);
    context.beginPath();
    context.moveTo(x, AXIS_HEIGHT);
    context.lineTo(x, this.y(this.rows.length));
    context.stroke();
    context.setLineDash([]);
    if (!label || x < this.left || x > this.width) return;
    const width = context.measureText(label).width + 10;
    const left = x + width > this.width ? x - width : x;
    context.fillRect(left, AXIS_HEIGHT, width, 16);
    context.fillStyle = "#fff";
    context.fillText(label, left + 5, AXIS_HEIGHT + 8.5);
  }

  paintPath(order) {
    const { context } = this;
    const rowOf = (bar) => this.rows.indexOf(this.byOrder ? this.rows.find((row) => row.order === order) : bar.lane);
    const stops = order.bars.map((bar) => ({ bar, row: rowOf(bar) })).filter(({ row }) => row >= 0);
    Object.assign(context, { strokeStyle: this.colours.ink, lineWidth: 1.5 });
    context.beginPath();
    stops.forEach(({ bar, row }, index) => {
      const [left, right, y] = [this.x(bar.start), this.x(bar.end), this.y(row)];
      if (index) context.lineTo(left, y + this.rowHeight / 2);
      context.rect(left, y + this.inset, Math.max(1, right - left - 1), this.barHeight);
      context.moveTo(right, y + this.rowHeight / 2);
    });
    context.stroke();
    if (order.release > 0) this.paintMoment(order.release, "Release", this.colours.muted, [2, 3]);
    if (order.deadline !== null) this.paintMoment(order.deadline, "Deadline", this.colours.ink, [6, 3]);
    if (order.due !== null) this.paintMoment(order.due, "Due", order.late ? this.colours.late : this.colours.accent, [6, 3]);
  }

  paintNames() {
    const { context } = this;
    const visited = new Set(this.selected?.bars.map((bar) => bar.lane));
    this.shown.forEach((row, index) => {
      const y = this.y(this.first + index);
      context.font = font(12, visited.has(row) || (row.order && row.order === this.selected) ? 600 : 400);
      context.fillStyle = row.order?.late ? this.colours.late : this.colours.ink;
      context.fillText(shortened(context, row.label, this.left - 14), 8, y + this.rowHeight / 2 + 0.5);
      const next = this.rows[this.first + index + 1];
      const lastMachine = next?.resource && !row.resource;
      if (lastMachine || row.group !== next?.group) {
        context.fillStyle = lastMachine ? this.colours.muted : this.colours.rule;
        context.fillRect(0, y + this.rowHeight - 1, this.width, 1);
      }
    });
  }
}

function hatchTile() {
  const tile = element("canvas", { width: 5, height: 5 });
  const context = tile.getContext("2d");
  context.fillStyle = "#fff";
  context.fillRect(0, 0, 5, 5);
  context.fillStyle = "#5a6775";
  for (let step = 0; step < 5; step++) context.fillRect(step, 4 - step, 1, 1);
  return tile;
}
