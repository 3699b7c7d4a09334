// Joins the parts of the page.

const model = buildModel(JSON.parse(byId("data").textContent));
const gantt = new Gantt(model, selectOrder);
const orderTable = new OrderTable(model);
new LoadMap(model);

function selectOrder(order, reveal) {
  showPath(model, order, () => selectOrder(null, false));
  gantt.select(order, reveal);
}

document.addEventListener("click", (event) => {
  const source = event.target.closest("[data-order]");
  if (source && (event.target.closest("button") || getSelection().isCollapsed)) {
    selectOrder(model.orders[source.dataset.order], true);
    byId("chart").scrollIntoView();
  } else if (event.target.id === "all-late") {
    byId("order-show").value = "late";
    byId("order-filter").value = "";
    orderTable.refresh();
  }
});
document.addEventListener("keydown", (event) => {
  if (event.key === "Escape") selectOrder(null, false);
});
addEventListener("scroll", hideTip);
addEventListener("beforeprint", () => {
  gantt.paintForPrint();
  orderTable.fillForPrint();
});
addEventListener("afterprint", () => {
  byId("gantt-print").replaceChildren();
  orderTable.turnTo(orderTable.page);
});
