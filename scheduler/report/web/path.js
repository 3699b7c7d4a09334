// The panel beside the chart that follows one order through the plant.

function showPath(model, order, close) {
  const panel = byId("path");
  panel.hidden = !order;
  if (!order) return;
  const { clock } = model;
  const closeButton = element("span", { className: "buttons" }, element("button", { onclick: close }, "Close"));
  const facts = factList([
    ...orderFacts(model, order),
    ["Release", order.release > 0 && clock.when(order.release)],
    ["Deadline", clock.when(order.deadline, true)],
    ["P50 end", model.hasOdds && clock.when(order.p50)],
    ["P90 end", model.hasOdds && clock.when(order.p90)],
    ["Chance of missing the deadline", order.missesDeadline && sayPercent(order.missesDeadline)],
    ["Chance of missing a pin", order.missesPin && sayPercent(order.missesPin)],
    ["Chance of waiting too long", order.breaksMaxWait && sayPercent(order.breaksMaxWait)],
  ]);
  const header = element("tr", {}, element("th", {}, "Step"), element("th", {}, "Machine and time"));
  const steps = order.bars.map((bar) => {
    const notes = [bar.status !== "planned" && bar.status, bar.pin && "pinned"].filter(Boolean);
    const status = notes.length ? ` (${notes.join(", ")})` : "";
    const time = element("div", { className: "muted" }, clock.period(bar.start, bar.end));
    return element("tr", {}, element("td", { className: "name" }, String(bar.step)), element("td", {}, bar.lane.label + status, time));
  });
  panel.replaceChildren(
    element("div", { className: "heading" }, element("h3", {}, order.name), closeButton),
    facts,
    ...(order.why ? [element("p", {}, `${order.why} ${order.details}`), ...timeSplit(model, order)] : []),
    element("table", {}, element("thead", {}, header), element("tbody", {}, ...steps)),
  );
  panel.scrollTop = 0;
}

function timeSplit(model, order) {
  const parts = model.parts.map((part, index) => ({ ...part, seconds: order.parts[index] })).filter((part) => part.seconds);
  const pieces = parts.map(({ colour, seconds }) => {
    const piece = element("i");
    Object.assign(piece.style, { background: colour, flexGrow: seconds });
    return piece;
  });
  return [
    element("div", { className: "parts" }, ...pieces),
    element("p", { className: "legend" }, ...parts.map((part) => legendEntry(part.label, part.colour))),
  ];
}
