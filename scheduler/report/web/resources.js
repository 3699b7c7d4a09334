// People and tools: their lanes, and what the hover says about them.

const MOST_NAMED = 8; // crews in one line of the hover

/** Their lanes. Each bar gets the closed time of its own people, and the list of who serves it. */
function resourceLanes(data, bars) {
  const { resources, closed } = data;
  if (!resources) return [];
  const lanes = resources.lanes.map((lane) => ({
    ...lane,
    ...{ closed: closed[lane.calendar], overtime: [], stopped: [], seats: [], bars: [] },
    band: lane.band && { ...lane.band, ...resources.graphs[lane.resource] },
  }));
  bars.forEach((bar, index) => {
    bar.closed = closed[resources.workCalendars[index]];
    bar.changeoverClosed = closed[resources.changeoverCalendars[index]];
  });
  const lanesOf = new Map(lanes.map((lane) => [lane.resource, []]));
  for (const lane of lanes) if (lane.band) lanesOf.get(lane.resource).push(lane);
  for (const [index, crewIndex, needIndex, amount, kind] of resources.served) {
    const [bar, crew, need] = [bars[index], resources.names[crewIndex], resources.names[needIndex]];
    bar.served.push({ crew, need, amount, kind: ["work", "changeover", "tool"][kind] });
    bar.text += searchable(` ${crew} ${need}`);
    for (const lane of lanesOf.get(crew)) lane.bars.push(bar);
  }
  for (const [row, index, start, end, top, share, changing] of resources.seats) {
    lanes[row].seats.push({ bar: bars[index], start, end, top, share, changing });
    lanes[row].bars.push(bars[index]);
  }
  return lanes;
}

/** Such as "Ann (Turning), 2 × Fitters". */
function servedBy(bar, kind) {
  const say = ({ crew, need, amount }) => `${amount === 1 ? "" : `${sayNumber(amount)} × `}${crew}${need === crew ? "" : ` (${need})`}`;
  const names = bar.served.filter((one) => one.kind === kind).map(say);
  return names.slice(0, MOST_NAMED).join(", ") + (names.length > MOST_NAMED ? ` and ${names.length - MOST_NAMED} more` : "");
}

/** `down` is how far down the lane the pointer is, from 0 to 1. */
function seatAt(lane, at, slack, down) {
  const near = (reach) => lane.seats.filter((seat) => seat.start - reach <= at && at <= seat.end + reach);
  const seats = near(0).length ? near(0) : near(slack);
  return seats.find((seat) => seat.top <= down && down <= seat.top + seat.share) ?? seats[0];
}

function bandFacts(band, at) {
  const amount = (blocks) => sayNumber(blocks.find(([start, end]) => start <= at && at < end)?.[2] ?? 0);
  return [["In use", `${amount(band.used)} of ${amount(band.there)}`]];
}
