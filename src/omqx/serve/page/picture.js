// Draws a counterexample: the tuple on the left, and each further column one step away from it.

const LINE = 17, PADDING = 8, GAP = 18, MARGIN = 4, LONGEST = 40;

function shape(tag, attributes, ...children) {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  made.append(...children);
  return made;
}

const cut = (text) => (text.length > LONGEST ? `${text.slice(0, LONGEST - 1)}…` : text);
const widthOf = (texts) => 8 * Math.max(0, ...texts.map((text) => cut(text).length));
const write = (text, x, y, style) => shape("text", { x, y, class: style }, cut(text), shape("title", {}, text));

function columnsOf(nodes, links) {
  const columns = [];
  const start = (node) => {
    const queue = [Object.assign(node, { column: 0 })];
    for (const here of queue) {
      (columns[here.column] ??= []).push(here);
      for (const { ends } of links.filter((link) => link.ends.includes(here))) {
        for (const end of ends) if (end.column === undefined) queue.push(Object.assign(end, { column: here.column + 1 }));
      }
    }
  };
  for (const node of [...nodes.filter((node) => node.focus), ...nodes]) if (node.column === undefined) start(node);
  return columns;
}

// All edges between two nodes are one link, with a line of text for each.
function linksOf(nodes, edges) {
  const links = new Map();
  for (const edge of edges) {
    const ends = [edge.from, edge.to].sort((a, b) => a - b);
    if (!links.has(`${ends}`)) links.set(`${ends}`, { ends: ends.map((end) => nodes[end]), edges: [] });
    links.get(`${ends}`).edges.push({ ...edge, from: nodes[edge.from], to: nodes[edge.to] });
  }
  return [...links.values()];
}

// Gives each node its box, and returns the size of the whole.
function place(columns, links) {
  for (const node of columns.flat()) {
    const own = links.filter(({ ends }) => ends.includes(node));
    node.height = LINE * (1 + node.classes.length) + PADDING;
    node.room = Math.max(node.height, ...own.map(({ edges }) => LINE * edges.length)) + GAP;
  }
  const heightOf = (column) => column.reduce((sum, node) => sum + node.room, 0);
  const height = Math.max(...columns.map(heightOf));
  let x = MARGIN;
  columns.forEach((column, number) => {
    const width = widthOf(column.flatMap((node) => [node.name, ...node.classes.map(([name]) => name)])) + 2 * PADDING;
    const leaving = links.filter(({ ends }) => Math.min(...ends.map((end) => end.column)) === number);
    const gap = leaving.length ? widthOf(leaving.flatMap(({ edges }) => edges.map((edge) => edge.name))) + 110 : 0;
    let y = (height - heightOf(column)) / 2;
    for (const node of column) {
      Object.assign(node, { x, y: y + node.room / 2, width, gap });
      y += node.room;
    }
    x += width + gap;
  });
  return { width: x + MARGIN, height };
}

function drawLink({ ends, edges }) {
  const [left, right] = [...ends].sort((a, b) => a.column - b.column);
  const beside = left.column === right.column;
  return edges.flatMap(({ from, name, status }, number) => {
    const shift = LINE * (number - (edges.length - 1) / 2);
    const spread = shift / Math.max(1, edges.length / 1.5) + (left === right ? 5 : 0);
    const start = [left.x + left.width, left.y + (left === right ? -spread : spread / 2)];
    const end = [beside ? start[0] : right.x, right.y + spread];
    // Between columns, edges fan out early and then run level, so that each label has a stretch of its own.
    const bend = [start[0] + (beside ? left.gap / 2 : 45), (beside ? (start[1] + end[1]) / 2 : right.y) + shift];
    const points = beside ? [start, bend, end] : [start, bend, [end[0] - 22, bend[1]], end];
    if (from !== left) points.reverse();
    const line = shape("polyline", { points: points.join(" "), class: `edge ${status}`, "marker-end": `url(#${status})` });
    return [line, write(name, beside ? bend[0] : (bend[0] + end[0] - 22) / 2, bend[1] - 4, `label ${status}`)];
  });
}

function drawNode({ x, y, width, height, name, classes, focus, unnamed }) {
  const top = y - height / 2;
  const box = shape("rect", { x, y: top, width, height, rx: 6, class: focus ? "focus" : unnamed ? "unnamed" : "" });
  return [box, ...[[name, ""], ...classes].map(([text, style], row) => write(text, x + width / 2, top + LINE * (row + 1), style))];
}

export function draw({ nodes, edges }) {
  const links = linksOf(nodes, edges);
  const size = place(columnsOf(nodes, links), links);
  const arrows = ["asserted", "derived", "chosen"].map((id) =>
    shape(
      "marker",
      { id, class: id, viewBox: "0 0 10 10", refX: 10, refY: 5, markerWidth: 6, markerHeight: 6, orient: "auto" },
      shape("path", { d: "M0 0L10 5L0 10z" }),
    ),
  );
  const about = { ...size, role: "img", "aria-label": "The facts above, as a graph" };
  return shape("svg", about, shape("defs", {}, ...arrows), ...links.flatMap(drawLink), ...nodes.flatMap(drawNode));
}
