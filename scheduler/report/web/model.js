// The page's data as objects: orders, bars, and the rows that hold them.

function records(columns) {
  const names = Object.keys(columns);
  return columns[names[0]].map((_, index) => {
    const record = { index };
    for (const name of names) record[name] = columns[name][index];
    return record;
  });
}

/** Calls visit(start, end) for each part of a flat list of rising spans that lies between two instants. */
function eachSpan(edges, start, end, visit) {
  let [low, high] = [0, edges.length / 2];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (edges[2 * middle + 1] <= start) low = middle + 1;
    else high = middle;
  }
  for (let index = 2 * low; index < edges.length && edges[index] < end; index += 2) {
    visit(Math.max(start, edges[index]), Math.min(end, edges[index + 1]));
  }
}

function commonSpans(first, second) {
  const common = [];
  for (let index = 0; index < first.length; index += 2) {
    eachSpan(second, first[index], first[index + 1], (start, end) => common.push(start, end));
  }
  return common;
}

function spannedTime(edges, start, end) {
  let total = 0;
  eachSpan(edges, start, end, (from, until) => (total += until - from));
  return total;
}

function buildModel(data) {
  const orders = records(data.orders.columns);
  const lanes = data.lanes.map((lane) => ({
    ...lane,
    closed: data.closed[lane.calendar],
    text: searchable(`${lane.label} ${lane.group}`),
    bars: [],
  }));
  for (const order of orders) {
    order.bars = [];
    order.text = searchable([order.name, order.product, order.family, ...order.extra].join(" "));
  }
  const bars = records(data.bars);
  for (const bar of bars) {
    bar.order = orders[bar.order];
    bar.lane = lanes[bar.lane];
    Object.assign(bar, { closed: bar.lane.closed, changeoverClosed: bar.lane.closed, text: bar.lane.text, served: [] });
    bar.status = data.statuses[bar.status];
    bar.wasted = bar.status === "failed attempt";
    bar.order.bars.push(bar);
    bar.lane.bars.push(bar);
  }
  for (const [index, pin] of data.pins) bars[index].pin = pin;
  for (const order of orders) order.bars.sort((a, b) => a.start - b.start || a.step - b.step);
  const machines = lanes.slice(0, data.load.open.length);
  const calendars = [...new Set(machines.map((lane) => lane.closed))];
  const allClosed = calendars.length ? calendars.reduce(commonSpans) : [];
  const orderRows = orders
    .map((order) => ({ label: order.name, group: "", bars: order.bars, closed: allClosed, overtime: [], stopped: [], order }))
    .sort((a, b) => a.bars[0].start - b.bars[0].start || a.order.end - b.order.end);
  const resourceRows = resourceLanes(data, bars);
  return {
    ...data,
    clock: new Clock(data.clock),
    extraHeaders: data.orders.extraHeaders,
    hasOdds: "chance" in data.orders.columns,
    ...{ orders, lanes: [...lanes, ...resourceRows], machines, resourceRows, bars, orderRows },
  };
}

/** What the hover and the path panel say about an order. */
function orderFacts(model, order) {
  const { clock } = model;
  return [
    ["Product", order.product !== order.name && order.product + (order.family && ` (${order.family})`)],
    ["Quantity", order.quantity !== 1 && sayNumber(order.quantity)],
    ["Due", clock.when(order.due, true)],
    ["Order ends", clock.when(order.end) + (order.late ? `, ${clock.span(order.late)} late` : "")],
    ["Chance on time", model.hasOdds && order.due !== null && sayPercent(order.chance)],
    ...model.extraHeaders.map((header, index) => [header, order.extra[index]]),
  ];
}
