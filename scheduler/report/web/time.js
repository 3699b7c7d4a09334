// Seconds from the plant's start, said on the plant's own wall clock, wherever the reader's computer is.

const DAY = 86400;
const WEEK = 7 * DAY;
const FIRST_MONDAY = 4 * DAY; // after 1 January 1970
const CLOCK_STEPS = [1, 5, 15, 30, 60, 300, 900, 1800, 3600, 7200, 10800, 21600, 43200, DAY, 2 * DAY, WEEK];
const DAY_NAMES = ["Sun", "Mon", "Tue", "Wed", "Thu", "Fri", "Sat"];
const MONTH_NAMES = ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"];
const UNIT_SYMBOLS = { second: "s", minute: "min", hour: "h", day: "d" };

const sayNumber = new Intl.NumberFormat("en-US", { maximumFractionDigits: 2 }).format;
const sayMark = new Intl.NumberFormat("en-US", { maximumFractionDigits: 6 }).format;
const twoDigits = (number) => String(number).padStart(2, "0");

function sayPercent(fraction) {
  if (fraction > 0 && fraction < 0.005) return "<1%";
  return fraction >= 0.995 && fraction < 1 ? ">99%" : `${Math.round(100 * fraction)}%`;
}

class Clock {
  constructor(data) {
    Object.assign(this, data);
    this.dated = data.shifts !== null;
    this.year = this.dated ? this.date(this.now).getUTCFullYear() : null;
  }

  shift(seconds) {
    return (this.shifts.findLast(([from]) => from <= seconds) ?? this.shifts[0])[1];
  }

  /** A Date whose UTC fields are the plant's wall clock. */
  date(seconds) {
    return new Date(Math.round(seconds + this.shift(seconds)) * 1000);
  }

  day(seconds) {
    const date = this.date(seconds);
    const year = date.getUTCFullYear() === this.year ? "" : ` ${date.getUTCFullYear()}`;
    return `${DAY_NAMES[date.getUTCDay()]} ${date.getUTCDate()} ${MONTH_NAMES[date.getUTCMonth()]}${year}`;
  }

  timeOfDay(seconds, exact = false) {
    const date = this.date(seconds);
    const fields = [date.getUTCHours(), date.getUTCMinutes(), ...(exact ? [date.getUTCSeconds()] : [])];
    return fields.map(twoDigits).join(":");
  }

  /** A `closing` instant at midnight belongs to the day before, as the planner typed it. */
  when(seconds, closing = false) {
    if (seconds === null) return "";
    if (!this.dated) return `${this.unitName} ${sayNumber(seconds / this.unit)}`;
    if (closing && this.date(seconds) % (DAY * 1000) === 0) return `${this.day(seconds - 1)} 24:00`;
    return `${this.day(seconds)} ${this.timeOfDay(seconds)}`;
  }

  period(start, end) {
    if (!this.dated) return `${this.when(start)} to ${sayNumber(end / this.unit)}`;
    const oneDay = this.day(start) === this.day(end);
    return `${this.when(start)} to ${oneDay ? this.timeOfDay(end) : this.when(end, true)}`;
  }

  span(seconds) {
    if (!this.dated || this.unitName === "day") {
      const tiny = seconds > 0 && seconds < this.unit / 100;
      return tiny ? `${sayNumber(seconds)} s` : `${sayNumber(seconds / this.unit)} ${UNIT_SYMBOLS[this.unitName]}`;
    }
    const [size, symbol] = seconds >= 3600 ? [3600, "h"] : seconds >= 60 || !seconds ? [60, "min"] : [1, "s"];
    return `${sayNumber(seconds / size)} ${symbol}`;
  }

  /** Round moments with room for their labels, each {at, label, heading}. A heading is the day or month above. */
  ticks(start, end, width) {
    const perPixel = (end - start) / width;
    const ticks = this.dated ? this.dateTicks(start, end, perPixel) : this.numberTicks(start, end, perPixel);
    return ticks.filter((tick) => tick.at >= start && tick.at <= end);
  }

  numberTicks(start, end, perPixel) {
    const least = (64 * perPixel) / this.unit;
    const power = 10 ** Math.floor(Math.log10(least));
    const step = [1, 2, 5, 10].find((factor) => factor * power >= least) * power;
    const heading = `${this.unitName[0].toUpperCase()}${this.unitName.slice(1)}s from the start`;
    const ticks = [];
    for (let index = Math.ceil(start / this.unit / step); index * step * this.unit <= end; index++) {
      ticks.push({ at: index * step * this.unit, label: sayMark(index * step + 0), heading });
    }
    return ticks;
  }

  dateTicks(start, end, perPixel) {
    const least = 48 * perPixel;
    const step = CLOCK_STEPS.find((size) => size >= least) ?? Math.ceil(least / WEEK) * WEEK;
    const ticks = new Map();
    // Each stretch between clock changes has its own round moments, so a repeated hour shows twice.
    this.shifts.forEach(([from, shift], index) => {
      const first = index ? Math.max(start, from) : start;
      const last = Math.min(end + 1, this.shifts[index + 1]?.[0] ?? Infinity);
      const origin = FIRST_MONDAY - shift;
      for (let at = origin + Math.ceil((first - origin) / step) * step; at < last; at += step) {
        const date = this.date(at);
        const days = { label: `${DAY_NAMES[date.getUTCDay()]} ${date.getUTCDate()}` };
        days.heading = `${MONTH_NAMES[date.getUTCMonth()]} ${date.getUTCFullYear()}`;
        ticks.set(at, step >= DAY ? { at, ...days } : { at, label: this.timeOfDay(at, step < 60), heading: this.day(at) });
      }
    });
    return [...ticks.values()];
  }
}

const AXIS_HEIGHT = 40;

/** Two lines of labels over a chart. `x` turns seconds into pixels, and `right` is the chart's edge. */
function paintAxis(context, ticks, x, right, colours) {
  const starts = ticks.filter((tick, index) => tick.heading !== ticks[index - 1]?.heading);
  const write = (text, at, y, limit) => {
    if (x(at) + 6 + context.measureText(text).width <= limit) context.fillText(text, x(at) + 4, y);
  };
  context.font = font(11.5, 600);
  context.fillStyle = colours.ink;
  starts.forEach((tick, index) => {
    const limit = starts[index + 1] ? x(starts[index + 1].at) : right;
    if (index) return write(tick.heading, tick.at, 12, limit);
    // A short first day has no room for its name, which then reaches back over the rows' names.
    context.fillText(tick.heading, Math.min(x(tick.at) + 4, limit - 6 - context.measureText(tick.heading).width), 12);
  });
  context.font = font(11);
  context.fillStyle = colours.muted;
  for (const tick of ticks) write(tick.label, tick.at, 30, right);
  context.fillStyle = colours.rule;
  for (const tick of ticks) context.fillRect(Math.round(x(tick.at)), 23, 1, AXIS_HEIGHT - 23);
}
