// Building the page. Strings only ever become text nodes, so no name can turn into markup.

const byId = (id) => document.getElementById(id);

function element(tag, properties = {}, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children.filter((child) => child !== null));
  return node;
}

/** A list of [label, value] pairs. Those with no value are left out. */
function factList(facts) {
  const given = facts.filter(([, value]) => value);
  const items = given.flatMap(([label, value]) => [element("dt", {}, label), element("dd", {}, value)]);
  return element("dl", { className: "facts" }, ...items);
}

function legendEntry(label, background, className = "") {
  const swatch = element("i", { className });
  if (background) swatch.style.background = background;
  return element("span", {}, swatch, label);
}

function showTip(event, title, facts) {
  const tip = byId("tip");
  tip.replaceChildren(element("b", {}, title), factList(facts));
  tip.hidden = false;
  tip.style.left = tip.style.top = "0";
  const beside = (at, size, room) => Math.max(0, at + 14 + size < room ? at + 14 : at - 14 - size);
  tip.style.left = `${beside(event.clientX, tip.offsetWidth, document.documentElement.clientWidth)}px`;
  tip.style.top = `${beside(event.clientY, tip.offsetHeight, innerHeight)}px`;
}

function hideTip() {
  byId("tip").hidden = true;
}

/** A blank white context in CSS pixels that stays sharp on dense screens and on paper. */
function blankContext(canvas, width, height, density = devicePixelRatio) {
  const [wide, high] = [Math.round(width * density), Math.round(height * density)];
  if (canvas.width !== wide || canvas.height !== high) Object.assign(canvas, { width: wide, height: high });
  const context = canvas.getContext("2d");
  context.setTransform(density, 0, 0, density, 0, 0);
  context.fillStyle = "#fff";
  context.fillRect(0, 0, width, height);
  context.textBaseline = "middle";
  context.textAlign = "left";
  return context;
}

const FONT_FAMILY = getComputedStyle(document.body).fontFamily;
const font = (size, weight = 400) => `${weight} ${size}px ${FONT_FAMILY}`;

/** The text, cut short with an ellipsis if it is wider than this in the context's font. */
function shortened(context, text, width) {
  if (context.measureText(text).width <= width) return text;
  const letters = [...text].slice(0, 80);
  while (letters.length && context.measureText(`${letters.join("")}…`).width > width) letters.pop();
  return `${letters.join("")}…`;
}

/** Room for a column of row names. */
function labelWidth(context, labels, most) {
  context.font = font(12, 600);
  const longest = [...labels].sort((a, b) => b.length - a.length).slice(0, 30);
  return Math.round(Math.min(most, Math.max(60, ...longest.map((label) => context.measureText(label).width + 20))));
}

/** Lower case and without accents, so that "muller" finds "Müller". */
const searchable = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();
const searchWords = (text) => searchable(text).split(/\s+/).filter(Boolean);
