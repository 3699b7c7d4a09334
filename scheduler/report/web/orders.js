// The order table: sorted, filtered, and shown a page at a time.

const ORDERS_PER_PAGE = 20;
const MOST_PRINTED_ORDERS = 2000;
const MOST_ROOMY_COLUMNS = 9;
const LONGEST_UNBROKEN = 22; // letters
const naturalOrder = new Intl.Collator("en", { numeric: true, sensitivity: "base" }).compare;

const isPastDeadline = (order) => order.deadline !== null && order.end > order.deadline;

/** Each is {title, kind, value, text}. `value` sorts, with null last. Columns that say nothing are left out. */
function orderColumns(model) {
  const { clock, orders } = model;
  const any = (test) => orders.some(test);
  const words = (title, read, kind = "") => ({ title, kind, value: (order) => read(order) || null, text: read });
  const brief = (column) => (any((order) => column.text(order)?.length > LONGEST_UNBROKEN) ? column : { ...column, kind: "name" });
  const measured = (title, key, say, kind = "number") => ({
    title,
    kind,
    value: (order) => order[key],
    text: (order) => (order[key] === null ? "" : say(order[key])),
  });
  const instant = (title, key, closing) => measured(title, key, (at) => clock.when(at, closing), "date");
  const lateBy = (order) => (order.late ? clock.span(order.late) : isPastDeadline(order) ? "past deadline" : "on time");
  const hasDue = any((order) => order.due !== null);
  return [
    words("Order", (order) => order.name, "name"),
    any((order) => order.product !== order.name) && brief(words("Product", (order) => order.product)),
    ...model.extraHeaders.map((header, index) => ownColumn(orders, brief(words(header, (order) => order.extra[index])))),
    any((order) => order.quantity !== 1) && measured("Quantity", "quantity", sayNumber),
    any((order) => order.weight !== 1) && measured("Weight", "weight", sayNumber),
    hasDue && instant("Due", "due", true),
    any((order) => order.deadline !== null) && instant("Deadline", "deadline", true),
    instant("Ends", "end", false),
    (hasDue || any(isPastDeadline)) && { ...measured("Late by", "late"), text: lateBy, warns: true },
    hasDue && model.hasOdds && { ...measured("Chance on time", "chance", sayPercent), warns: true },
    model.hasOdds && instant("P50 end", "p50", false),
    model.hasOdds && instant("P90 end", "p90", false),
    any((order) => order.why) && { ...words("Why", (order) => order.why, "why"), value: (order) => order.cause || null },
  ].filter(Boolean);
}

/** The planner's own columns come as text, but one that holds only numbers should sort as numbers. */
function ownColumn(orders, column) {
  if (!orders.every((order) => Number.isFinite(Number(column.text(order))))) return column;
  return { ...column, value: (order) => (column.text(order) ? Number(column.text(order)) : null) };
}

class OrderTable {
  constructor(model) {
    Object.assign(this, { model, columns: orderColumns(model), table: byId("order-table"), page: 0 });
    const titled = (title) => this.columns.find((column) => column.title === title && ["number", "date"].includes(column.kind));
    const anyLate = model.orders.some((order) => order.late);
    [this.sortedBy, this.direction] = anyLate ? [titled("Late by"), -1] : [titled("Ends"), 1];
    for (const column of this.columns) {
      const button = element("button", { onclick: () => this.sortBy(column) }, column.title);
      // Browsers leave buttons out of a header that they repeat on each printed page.
      const printed = element("span", { className: "print-only" }, column.title);
      column.header = element("th", { className: column.kind, scope: "col" }, button, printed);
    }
    this.table.classList.toggle("crowded", this.columns.length > MOST_ROOMY_COLUMNS);
    this.table.tHead.append(element("tr", {}, ...this.columns.map((column) => column.header)));
    byId("order-filter").oninput = byId("order-show").onchange = () => this.refresh();
    byId("order-back").onclick = () => this.turnTo(this.page - 1);
    byId("order-on").onclick = () => this.turnTo(this.page + 1);
    this.refresh();
  }

  sortBy(column) {
    this.direction = column === this.sortedBy ? -this.direction : 1;
    this.sortedBy = column;
    this.refresh();
  }

  refresh() {
    const words = searchWords(byId("order-filter").value);
    const inTrouble = (order) => Boolean(order.late || order.atRisk || isPastDeadline(order));
    const isFine = (order) => !order.late && !isPastDeadline(order);
    const wanted = { all: () => true, late: inTrouble, fine: isFine }[byId("order-show").value];
    const rowText = (order) => (order.rowText ??= searchable(this.columns.map((column) => column.text(order)).join(" ")));
    const kept = this.model.orders.filter(wanted);
    const matching = (textOf) => kept.filter((order) => words.every((word) => textOf(order).includes(word)));
    // An order's name also stands in the reasons of those that wait behind it, which would bury the order itself.
    const named = matching((order) => order.text);
    this.rows = named.length ? named : matching(rowText);
    const { value } = this.sortedBy;
    this.rows.sort((first, second) => {
      const [a, b] = [value(first), value(second)];
      if (a === null || b === null) return (a === null) - (b === null);
      return this.direction * (typeof a === "string" ? naturalOrder(a, b) : a - b) || second.atRisk - first.atRisk;
    });
    for (const { header } of this.columns) header.removeAttribute("aria-sort");
    this.sortedBy.header.setAttribute("aria-sort", this.direction > 0 ? "ascending" : "descending");
    this.turnTo(0);
  }

  turnTo(page) {
    this.page = page;
    this.fill(page * ORDERS_PER_PAGE, ORDERS_PER_PAGE);
    byId("order-back").disabled = page === 0;
    byId("order-on").disabled = (page + 1) * ORDERS_PER_PAGE >= this.rows.length;
    byId("order-on").parentElement.hidden = this.rows.length <= ORDERS_PER_PAGE;
  }

  fillForPrint() {
    this.fill(0, MOST_PRINTED_ORDERS);
  }

  fill(first, count) {
    const shown = this.rows.slice(first, first + count);
    this.table.tBodies[0].replaceChildren(...shown.map((order) => this.row(order)));
    const range = `Orders ${sayNumber(first + 1)} to ${sayNumber(first + shown.length)} of ${sayNumber(this.rows.length)}.`;
    byId("order-count").textContent = shown.length ? range : "No order matches.";
  }

  row(order) {
    const tone = order.late || isPastDeadline(order) ? "is-late" : order.atRisk ? "is-risky" : "";
    const cells = this.columns.map((column, index) => {
      const text = column.text(order);
      const marked = column.warns && tone ? element("b", { className: tone }, text) : text;
      return element("td", { className: column.kind }, index ? marked : element("button", { className: "link" }, text));
    });
    const row = element("tr", {}, ...cells);
    row.dataset.order = order.index;
    return row;
  }
}
