"use strict";
// The map. It is drawn in screen coordinates, so that lines and names keep their size at any zoom,
// and styled by attributes, so that a saved copy needs no style sheet.

const DARK = matchMedia("screen and (prefers-color-scheme: dark)");
const IN_THE_DARK = Object.assign(Object.create(null), {
  "#fff": "#171d26", "#17212f": "#e8edf4", "#d9dee6": "#39434f", "#b9c2ce": "#55616f", "#bcc4cf": "#55616f", "#f0f2f6": "#212933",
  "#6b7686": "#9aa6b5", "#a9b2bf": "#667282", "#d7263d": "#ff6b7d", "#6a3d9a": "#b993e6", "#a50f28": "#ff4560", "#9ec9e8": "#3f6b8c",
});
const inTheDark = (colour) => IN_THE_DARK[colour] ?? colour;
const [INK, GREY, PALE] = ["#17212f", "#8794a5", "#d9dee6"];
const FONT = "Inter, system-ui, Helvetica, Arial, sans-serif";

class NetworkMap {
  constructor(svg, data, paint) {
    Object.assign(this, { svg, data, paint });
    const [[west, east], [south, north]] = [1, 2].map((axis) => this.range(data.nodes.map((node) => node[axis])));
    // Degrees of longitude narrow towards the poles. A very wide diagram is narrowed to fill the view.
    this.squeeze = data.geographic
      ? Math.max(0.3, Math.cos(((south + north) / 2) * (Math.PI / 180)))
      : Math.max(0.05, Math.min(1, (2 * (north - south)) / (east - west) || 1));
    this.points = data.nodes.map(([, x, y]) => [x * this.squeeze, -y]);
    this.girth = data.geographic && east - west > 300 ? 360 * this.squeeze : Infinity;
    this.lans = new Set(data.lans);
    Object.assign(IN_THE_DARK, data.darkColours);
    this.everyNode = data.nodes.map((_, node) => node);
    this.setLinks(data.links);
    this.listen();
  }

  setLinks(links) {
    this.data.links = links;
    this.everyLink = links.map((_, link) => link);
    this.view = undefined;
    const degrees = this.everyNode.map(() => 0);
    const between = new Map();
    this.bends = links.map(([u, v]) => {
      degrees[u]++;
      degrees[v]++;
      const earlier = between.get(`${u} ${v}`) ?? 0;
      between.set(`${u} ${v}`, earlier + 1);
      return Math.ceil(earlier / 2) * (earlier % 2 ? 26 : -26);
    });
    this.byDegree = [...this.everyNode].sort((a, b) => degrees[b] - degrees[a]);
  }

  range(values) {
    return values.reduce(([a, b], x) => [Math.min(a, x), Math.max(b, x)], [Infinity, -Infinity]);
  }

  listen() {
    const svg = this.svg;
    // Each finger, or the mouse while its button is down, with where it is from the map's middle.
    const pointers = new Map();
    let travelled = 0;
    const place = (event) => {
      const box = svg.getBoundingClientRect();
      return [event.clientX - box.x - box.width / 2, event.clientY - box.y - box.height / 2];
    };
    const under = (event) => {
      const [x, y] = place(event);
      return this.nearest(x + this.width / 2, y + this.height / 2, event.pointerType === "touch" ? 16 : 9);
    };
    svg.addEventListener("pointerdown", (event) => {
      if (event.button) return;
      svg.setPointerCapture(event.pointerId);
      travelled = pointers.size ? Infinity : 0;
      pointers.set(event.pointerId, place(event));
    });
    svg.addEventListener("pointermove", (event) => {
      const [before, now] = [pointers.get(event.pointerId), place(event)];
      if (!before) {
        const found = this.onHover && under(event);
        svg.style.cursor = found ? "pointer" : "";
        return this.onHover?.(found, event);
      }
      const apart = (a, b) => Math.hypot(a[0] - b[0], a[1] - b[1]);
      // A hand that shakes a little is still clicking.
      if (Math.max(travelled, apart(before, now)) < 5) return;
      travelled = Infinity;
      pointers.set(event.pointerId, now);
      for (const axis of [0, 1]) this.centre[axis] -= (now[axis] - before[axis]) / pointers.size / this.scale;
      this.fitted = undefined;
      const other = [...pointers.values()].find((each) => each !== now);
      if (!other) return this.draw();
      this.zoom((apart(now, other) || 1) / (apart(before, other) || 1), (now[0] + other[0]) / 2, (now[1] + other[1]) / 2);
    });
    svg.addEventListener("pointerup", (event) => {
      const found = pointers.delete(event.pointerId) && !travelled && this.onPick && under(event);
      if (found) this.onPick(found);
    });
    svg.addEventListener("pointerleave", () => this.onHover?.());
    svg.addEventListener("pointercancel", (event) => pointers.delete(event.pointerId));
    // One finger may scroll the page. Two are the map's.
    svg.addEventListener("touchmove", (event) => event.touches.length > 1 && event.preventDefault(), { passive: false });
    const zoomAt = (event, factor) => {
      event.preventDefault();
      this.zoom(factor, ...place(event));
    };
    svg.addEventListener("dblclick", (event) => (this.onPick && under(event)) || zoomAt(event, 2));
    // A plain wheel scrolls the page. A pinch arrives as a wheel with Ctrl.
    svg.addEventListener("wheel", (event) => {
      if (event.ctrlKey || event.metaKey) zoomAt(event, event.deltaY < 0 ? 1.2 : 1 / 1.2);
    });
    DARK.addEventListener("change", () => this.draw());
    window.addEventListener("beforeprint", () => this.drawOnPaper(true));
    window.addEventListener("afterprint", () => this.drawOnPaper(false));
    // A phone resizes its window whenever its address bar slides away, and that leaves the map as it is.
    window.addEventListener("resize", () => {
      if (this.isOnPaper || (svg.clientWidth === this.width && svg.clientHeight === this.height)) return;
      if (this.fitted) this.fit(this.fitted);
      else this.draw();
    });
  }

  // The node or link within `reach` of a point, if there is one. A badge stands for what it marks,
  // and a node wins near its links' ends.
  nearest(x, y, reach) {
    let [node, toNode, link, toLink] = [undefined, reach, undefined, reach];
    const length = (dx, dy) => Math.sqrt(dx * dx + dy * dy);
    for (const each of this.visible) {
      const distance = length(this.screen[each][0] - x, this.screen[each][1] - y);
      if (distance < toNode) [node, toNode] = [each, distance];
    }
    for (const each of this.everyLink) {
      for (const stroke of this.shape(each).strokes) {
        const ax = stroke[0] - x, ay = stroke[1] - y, dx = stroke[2] - stroke[0], dy = stroke[3] - stroke[1];
        const along = Math.max(0, Math.min(1, -(ax * dx + ay * dy) / (dx * dx + dy * dy || 1)));
        const distance = length(ax + along * dx, ay + along * dy);
        if (distance < toLink) [link, toLink] = [each, distance];
      }
    }
    const badge = this.lettering.badgeNear(x, y, Math.min(toNode, toLink));
    if (badge) return badge;
    if (node !== undefined && toNode <= toLink + 0.7 * reach * this.weight) return { node };
    return link === undefined ? undefined : { link };
  }

  zoom(factor, dx = 0, dy = 0) {
    this.centre[0] += (dx / this.scale) * (1 - 1 / factor);
    this.centre[1] += (dy / this.scale) * (1 - 1 / factor);
    this.scale *= factor;
    this.fitted = undefined;
    this.draw();
  }

  // The part of the plane that is in view: its middle, its width and its height.
  get region() {
    return [...this.centre, this.width / this.scale, this.height / this.scale];
  }

  // A screen of another shape shows all of the region, and more.
  showRegion([x, y, width, height]) {
    const scale = Math.min(this.svg.clientWidth / width, this.svg.clientHeight / height);
    Object.assign(this, { centre: [x, y], scale, fitted: undefined });
    this.draw();
  }

  // Draw, and move or zoom out only if some of these nodes are out of view.
  reveal(nodes) {
    if (nodes.every((node) => this.holds(this.project(this.points[node]), 16))) return this.draw();
    this.fit(nodes, this.scale);
    this.fitted = undefined;
  }

  // As `reveal`, but zoom in on nodes that are too close together to tell apart.
  focus(nodes) {
    const extents = [0, 1].map((axis) => this.range(nodes.map((node) => this.points[node][axis])));
    const extent = Math.max(...extents.map(([low, high]) => high - low));
    if (!(extent > 0) || extent * this.scale > 30) return this.reveal(nodes);
    this.fit(nodes, 70 / extent);
    this.fitted = undefined;
  }

  // A function that puts the map back where it is now.
  bookmark() {
    const { fitted, region } = this;
    return () => (fitted ? this.fit(fitted) : this.showRegion(region));
  }

  holds(point, margin = 0) {
    return point[0] > margin && point[1] > margin && point[0] < this.width - margin && point[1] < this.height - margin;
  }

  fit(nodes, greatestScale = Infinity) {
    const extent = (some) => [0, 1].map((axis) => this.range(some.map((i) => this.points[i][axis])));
    const [part, whole] = [extent(nodes), extent(this.everyNode)];
    const least = Math.max(...whole.map(([low, high]) => high - low)) / 60 || 1;
    const margins = this.svg.clientWidth < 600 ? [70, 56] : [150, 76];
    const room = [this.svg.clientWidth - margins[0], this.svg.clientHeight - margins[1]].map((x) => Math.max(100, x));
    this.fitted = nodes;
    this.scale = Math.min(greatestScale, ...part.map(([low, high], axis) => room[axis] / Math.max(high - low, least)));
    // Slide towards the rest of the network rather than show empty space beside it.
    this.centre = part.map(([low, high], axis) => {
      const [[first, last], half] = [whole[axis], room[axis] / 2 / this.scale];
      if (last - first < 2 * half) return (first + last) / 2;
      return Math.max(first + half, Math.min(last - half, (low + high) / 2));
    });
    this.draw();
  }

  project([x, y]) {
    return [
      Math.round(10 * ((x - this.centre[0]) * this.scale + this.width / 2)) / 10,
      Math.round(10 * ((y - this.centre[1]) * this.scale + this.height / 2)) / 10,
    ];
  }

  draw() {
    [this.width, this.height] = [this.svg.clientWidth, this.svg.clientHeight];
    this.svg.setAttribute("viewBox", `0 0 ${this.width} ${this.height}`);
    this.svg.setAttribute("font-family", FONT);
    this.svg.replaceChildren();
    // Projecting thousands of links is most of a drawing, and a click does not move them.
    const view = [...this.centre, this.scale, this.width, this.height].join();
    if (view !== this.view) {
      Object.assign(this, { view, shapes: [], outlines: new WeakMap(), screen: this.points.map((point) => this.project(point)) });
      this.visible = this.byDegree.filter((node) => this.holds(this.screen[node]));
      // Marks get finer as more nodes crowd the view, and sooner on a small screen.
      const crowd = (this.visible.length + 1) * Math.max(1, 700 / Math.sqrt(this.width * this.height + 1));
      this.weight = Math.max(0.3, Math.min(1, 3.4 / Math.pow(crowd, 0.3)));
      this.nodeBoxes = new Boxes(this);
      for (const node of this.visible) this.nodeBoxes.add(boxAt(this.screen[node], (this.lans.has(node) ? 7 : 3) * this.weight + 3), node);
    }
    this.isDark = DARK.matches && !this.isOnPaper;
    this.lettering = new Lettering(this);
    this.add("rect", { width: this.width, height: this.height, fill: "#fff" });
    if (this.data.geographic) this.graticule();
    this.paint();
    this.onDraw?.();
  }

  // A printed or saved map has the light colours, whatever the screen has.
  drawOnPaper(isOnPaper) {
    this.isOnPaper = isOnPaper;
    this.draw();
  }

  asFile() {
    this.drawOnPaper(true);
    const text = new XMLSerializer().serializeToString(this.svg);
    this.drawOnPaper(false);
    return text;
  }

  add(tag, attributes, text) {
    const element = document.createElementNS(this.svg.namespaceURI, tag);
    for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, this.isDark ? inTheDark(value) : value);
    if (text !== undefined) element.textContent = text;
    return this.svg.appendChild(element);
  }

  stroke(d, colour, width, more = {}) {
    const ends = { "stroke-linecap": "round", "stroke-linejoin": "round" };
    if (d) this.add("path", { d, fill: "none", stroke: colour, "stroke-width": width, ...ends, ...more });
  }

  graticule() {
    const step = [0.1, 0.2, 0.5, 1, 2, 5, 10, 20].find((x) => x * this.scale > 110) ?? 30;
    const style = { fill: "#a9b2bf", "font-size": 10 };
    const name = (angle, sides) => `${+Math.abs(angle).toFixed(1)}°${angle ? sides[+(angle < 0)] : ""}`;
    let d = "";
    for (let i = Math.ceil(-180 / step); i * step <= 540; i++) {
      const [x] = this.project([i * step * this.squeeze, 0]);
      const [, y] = this.project([0, -i * step]);
      if (x > 50 && x < this.width - 40) {
        d += `M${x} 0V${this.height}`;
        this.add("text", { x: x + 4, y: this.height - 5, ...style }, name(((i * step + 180) % 360) - 180, "EW"));
      }
      if (y > 20 && y < this.height - 24 && Math.abs(i * step) <= 90) {
        d += `M0 ${y}H${this.width}`;
        this.add("text", { x: 6, y: y - 4, ...style }, name(i * step, "NS"));
      }
    }
    this.stroke(d, "#f0f2f6", 1);
  }

  // A link's outline, its middle, and straight strokes that follow it closely. Parallel links bend
  // apart, and one that crosses the date line leaves at both sides of the map.
  shape(link) {
    return (this.shapes[link] ??= this.outline(link));
  }

  outline(link) {
    const [[ax, ay], [bx, by]] = this.data.links[link].slice(0, 2).map((node) => this.screen[node]);
    const round = this.girth * this.scale;
    if (Math.abs(bx - ax) > round / 2) {
      const [dx, dy] = [(bx - ax - Math.sign(bx - ax) * round) / 2, (by - ay) / 2];
      const strokes = [[ax, ay, ax + dx, ay + dy], [bx, by, bx - dx, by - dy]];
      return { d: `M${ax} ${ay}l${dx} ${dy}M${bx} ${by}l${-dx} ${-dy}`, x: ax + dx, y: ay + dy, dx, dy, strokes };
    }
    const [x, y, dx, dy] = [(ax + bx) / 2, (ay + by) / 2, bx - ax, by - ay];
    const bend = this.bends[link] / (Math.hypot(dx, dy) || 1);
    const curve = bend ? `Q${x - dy * bend} ${y + dx * bend} ` : "L";
    const [mx, my] = [x - (dy * bend) / 2, y + (dx * bend) / 2];
    const strokes = bend ? [[ax, ay, mx, my], [mx, my, bx, by]] : [[ax, ay, bx, by]];
    return { d: `M${ax} ${ay}${curve}${bx} ${by}`, x: mx, y: my, dx, dy, strokes };
  }

  // The path through a list's items, kept for as long as the list and the view last.
  joined(items, outline) {
    if (!this.outlines.has(items)) this.outlines.set(items, items.map(outline).join(""));
    return this.outlines.get(items);
  }

  links(links, colour, width, more) {
    this.stroke(this.joined(links, (link) => this.shape(link).d), colour, width, more);
  }

  // A router is a dot, and a LAN a hollow diamond.
  dots(nodes, colour, radius) {
    const d = this.joined(nodes, (node) => (this.lans.has(node) ? "" : `M${this.screen[node].join(" ")}h0.01`));
    this.stroke(d, "#fff", 2 * radius + 3 * this.weight);
    this.stroke(d, colour, 2 * radius);
    const lans = (this.lans.size ? nodes.filter((node) => this.lans.has(node)) : []).map((node) => diamond(this.screen[node], 6 * this.weight + 2));
    this.stroke(lans.join(""), colour, this.weight + 1, { fill: "#fff", class: "lan" });
  }

  arrow(link, from, colour) {
    const { x, y, dx, dy } = this.shape(link);
    if (Math.hypot(dx, dy) < 34) return;
    const angle = (Math.atan2(dy, dx) * 180) / Math.PI + (from === this.data.links[link][0] ? 0 : 180);
    this.add("path", { d: "M10 0L-2 -6V6Z", fill: colour, transform: `translate(${x} ${y}) rotate(${angle})` });
  }
}

const diamond = ([x, y], r) => `M${x - r} ${y}l${r} ${-r}l${r} ${r}l${-r} ${r}Z`;
const boxAt = (at, halfWidth, halfHeight = halfWidth) => [at[0] - halfWidth, at[1] - halfHeight, at[0] + halfWidth, at[1] + halfHeight];

// Boxes [left, top, right, bottom], filed by the squares of a grid so that thousands are quick to search.
class Boxes {
  static SIDE = 16;

  // What lies outside this width and height is not kept.
  constructor({ width, height }) {
    [this.columns, this.rows] = [Math.ceil(width / Boxes.SIDE), Math.ceil(height / Boxes.SIDE)];
    this.squares = new Array(this.columns * this.rows);
  }

  // Whether `test` holds for the index of any square that the box touches.
  anySquare(box, test) {
    const firstColumn = Math.max(0, Math.floor(box[0] / Boxes.SIDE));
    const lastColumn = Math.min(this.columns - 1, box[2] / Boxes.SIDE);
    const lastRow = Math.min(this.rows - 1, box[3] / Boxes.SIDE);
    for (let row = Math.max(0, Math.floor(box[1] / Boxes.SIDE)); row <= lastRow; row++) {
      for (let column = firstColumn; column <= lastColumn; column++) if (test(row * this.columns + column)) return true;
    }
    return false;
  }

  add(box, owner = null) {
    const entry = { box, owner };
    this.anySquare(box, (square) => void (this.squares[square] ??= []).push(entry));
  }

  // Whether the box overlaps any but those of `except`.
  meets(box, except) {
    const overlaps = ({ box: other, owner }) => box[0] < other[2] && box[2] > other[0] && box[1] < other[3] && box[3] > other[1] && owner !== except;
    return this.anySquare(box, (square) => this.squares[square]?.some(overlaps));
  }
}

// The sides on which a badge or a name may stand, the best first, and how far away.
const SIDES = [[1, 0], [-1, 0], [0, -1], [0, 1], [1, -1], [1, 1], [-1, -1], [-1, 1], [0.6, -1], [0.6, 1], [-0.6, -1], [-0.6, 1]];
const GAPS = [0, 8, 17, 28, 42, 58, 78, 102];
const ALL_NAMED_UP_TO = 120;
const [FEW_NAMES, MOST_NAMES] = [12, 150];
const RULER = document.createElement("canvas").getContext("2d");
const WIDTHS = new Map();

function widthOf(text, size, weight) {
  const key = `${weight} ${size} ${text}`;
  if (!WIDTHS.has(key)) {
    RULER.font = `${weight} ${size}px ${FONT}`;
    WIDTHS.set(key, RULER.measureText(text).width);
  }
  return WIDTHS.get(key);
}

// Of a badge. One of up to two characters is round.
const halfWidthOf = (text) => (String(text).length <= 2 ? 9 : widthOf(text, 11, 700) / 2 + 4.5);

// The badges and names of one drawing. No badge covers a node or another badge. One that has no
// room where it belongs stands aside, at the end of a thin line, and so does a name that matters.
class Lettering {
  constructor(map) {
    Object.assign(this, { map, written: new Boxes(map), reserved: new Boxes(map), badges: [], clearances: new Map() });
  }

  // Keep lettering off these links, where it can go elsewhere.
  reserve(links) {
    for (const link of links.slice(0, 300)) {
      for (const [ax, ay, bx, by] of this.map.shape(link).strokes) {
        const count = Math.min(100, Math.ceil(Math.hypot(bx - ax, by - ay) / 8)) || 1;
        for (let i = 0; i <= count; i++) this.reserved.add(boxAt([ax + ((bx - ax) * i) / count, ay + ((by - ay) * i) / count], 1));
      }
    }
  }

  // Keep lettering this far from a node.
  clear(node, radius) {
    this.clearances.set(node, Math.max(radius, this.clearances.get(node) ?? 0));
    this.written.add(boxAt(this.map.screen[node], radius - 1), node);
  }

  // The nearest spot beside a point where a box of this size is in view and `isFree`.
  spotBeside([x, y], [halfWidth, halfHeight], gaps, isFree, sides = SIDES) {
    const search = (someGaps, isGood) => {
      for (const gap of someGaps) {
        for (const [across, down] of sides) {
          const away = across && down && gap < 10 ? 0.75 * gap : gap;
          const spot = [x + across * (halfWidth + away), y + down * (halfHeight + away)];
          const box = boxAt(spot, halfWidth, halfHeight);
          if (this.map.holds(box) && this.map.holds(box.slice(2)) && isGood(box, gap)) return { spot, box, gap };
        }
      }
    };
    const isClear = (box, gap) => isFree(box, gap) && !this.reserved.meets(box);
    return search(gaps.slice(0, this.map.visible.length <= ALL_NAMED_UP_TO ? 3 : undefined), isClear) ?? search(gaps, isFree);
  }

  lead(from, to) {
    this.layer();
    this.leaders.setAttribute("d", `${this.leaders.getAttribute("d")}M${from.join(" ")}L${to.join(" ")}`);
  }

  // The thin lines are one path, which must be added before any lettering to pass beneath it.
  layer() {
    this.leaders ??= this.map.add("path", { d: "", fill: "none", stroke: "#6b7686", "stroke-width": 1 });
  }

  hasRoom(box, node) {
    return !this.written.meets(box, node) && !this.map.nodeBoxes.meets(box, node);
  }

  // What a click means if a badge is under it, or nearer than `reach`.
  badgeNear(x, y, reach) {
    let nearest;
    for (const { box: [left, top, right, bottom], marks } of this.badges) {
      const distance = Math.hypot(Math.max(left - x, 0, x - right), Math.max(top - y, 0, y - bottom));
      if (distance <= reach) [nearest, reach] = [marks, distance];
    }
    return nearest;
  }

  // On a link, unless it would hide so short a one.
  badgeLink(link, text, fill, colour) {
    const { x, y, dx, dy, strokes } = this.map.shape(link);
    const look = { text, fill, colour, marks: { link } };
    const shifts = strokes.length === 1 ? [0, 0.15, -0.15, 0.3, -0.3, 0.42, -0.42] : [0];
    const along = shifts.map((shift) => [x + shift * dx, y + shift * dy]).filter((spot) => this.map.holds(spot));
    const isLong = Math.hypot(dx, dy) > 4 * halfWidthOf(text) + 16;
    const spot = isLong && along.find((each) => this.hasRoom(boxAt(each, halfWidthOf(text), 9)));
    if (spot) return this.badge(spot, look);
    const slant = ([across, down]) => Math.abs(across * dx + down * dy) / Math.hypot(across, down);
    if (along.length) this.badgeBeside(along[0], look, [...SIDES].sort((a, b) => slant(a) - slant(b)));
  }

  // On a node, unless it would hide a neighbour. Then it is left out if it `isOptional`.
  badgeNode(node, text, fill, colour, isOptional = false) {
    const [spot, look] = [this.map.screen[node], { text, fill, colour, marks: { node } }];
    if (!this.map.holds(spot)) return;
    if (this.hasRoom(boxAt(spot, halfWidthOf(text) - 1, 8), node)) {
      this.clearances.set(node, Math.max(halfWidthOf(text) + 2, this.clearances.get(node) ?? 0));
      this.badge(spot, look);
    } else if (!isOptional) {
      this.map.dots([node], fill, 4.6 * this.map.weight);
      this.badgeBeside(spot, look);
    }
  }

  // In a crowd with no room at all, a ring marks the place and hides nothing.
  badgeBeside(point, look, sides) {
    const found = this.spotBeside(point, [halfWidthOf(look.text), 9], GAPS.map((gap) => gap + 7), (box) => this.hasRoom(box), sides);
    if (found) {
      this.lead(point, found.spot);
      this.badge(found.spot, look);
    } else {
      const stroke = look.fill === "#fff" ? look.colour : look.fill;
      this.map.add("circle", { cx: point[0], cy: point[1], r: 7, fill: "none", stroke, "stroke-width": 2, class: "ring" });
    }
  }

  badge([x, y], { text, fill, colour, marks }) {
    const [map, half] = [this.map, halfWidthOf(text)];
    const style = { fill, stroke: colour, "stroke-width": 1.5, class: "sign" };
    this.layer();
    if (map.lans.has(marks.node)) map.add("path", { d: diamond([x, y], half + 3), ...style });
    else map.add("rect", { x: x - half, y: y - 9, width: 2 * half, height: 18, rx: 9, ...style });
    map.add("text", { x, y: y + 4, fill: colour, "text-anchor": "middle", "font-size": 11, "font-weight": 700 }, text);
    this.written.add(boxAt([x, y], half + 1, 10));
    this.badges.push({ box: boxAt([x, y], half, 9), marks });
  }

  // The `chief` and `needed` nodes are named however far aside, and the map says if it cannot. The
  // `notable` are named if there is room close by, and so are all the others in a small network.
  names({ chief = [], needed = [], notable = [] }) {
    const map = this.map;
    const isSmall = map.visible.length <= ALL_NAMED_UP_TO;
    const ranks = [
      { nodes: chief, size: 14, weight: 700, fill: INK, gaps: GAPS, isMissed: true },
      { nodes: needed, size: 11.5, weight: 600, fill: INK, gaps: GAPS, isMissed: true },
      { nodes: notable, size: 11.5, weight: 600, fill: INK, gaps: GAPS.slice(0, 2), isShy: !isSmall },
      { nodes: isSmall ? map.visible : [], size: 11.5, weight: 400, fill: "#6b7686", gaps: [0], isShy: true },
    ];
    const waiting = new Set(map.visible);
    let missing = 0;
    this.layer();
    this.reserved.add([map.width - 170, map.height - 30, map.width, map.height - 14]);
    for (const rank of ranks) {
      const nodes = rank.nodes.filter((node) => waiting.delete(node));
      const tried = isSmall || map.weight > 0.55 || nodes.length <= FEW_NAMES ? nodes : this.spreadOut(nodes);
      const named = tried.slice(0, MOST_NAMES).filter((node) => this.name(node, rank, isSmall));
      if (rank.isMissed) missing += nodes.length - named.length;
    }
    if (!missing) return;
    const style = { "text-anchor": "end", "font-size": 11, fill: "#6b7686", class: "crowded" };
    this.write(`Zoom in for ${missing.toLocaleString("en")} more ${missing === 1 ? "name" : "names"}.`, map.width - 8, map.height - 18, style);
  }

  // Of nodes that are almost at one spot, the first. Names for them all would bury the map.
  spreadOut(nodes) {
    const kept = new Boxes(this.map);
    return nodes.filter((node) => {
      const box = boxAt(this.map.screen[node], 7);
      if (kept.meets(box)) return false;
      kept.add(box);
      return true;
    });
  }

  // A name that `isShy` is left out sooner than cover a reserved link.
  name(node, { size, weight, fill, gaps, isShy }, avoidsNodes) {
    const map = this.map;
    const letters = [...map.data.nodes[node][0]];
    const text = letters.length > 28 ? `${letters.slice(0, 27).join("")}…` : letters.join("");
    const halves = [widthOf(text, size, weight) / 2 + 2, size / 2 + 1];
    const [point, least] = [map.screen[node], this.clearances.get(node) ?? (map.lans.has(node) ? 10 : 6)];
    const isFree = (box, gap) => {
      // A name that stands aside keeps well away from other nodes, lest it be taken for theirs.
      const wider = gap > least ? [box[0] - 7, box[1] - 3, box[2] + 7, box[3] + 3] : box;
      if (avoidsNodes && map.nodeBoxes.meets(wider, node)) return false;
      return !this.written.meets(box, node) && !(isShy && this.reserved.meets(box));
    };
    const found = this.spotBeside(point, halves, gaps.map((gap) => gap + least), isFree);
    if (!found) return false;
    const { spot, box: [left, top, right, bottom] } = found;
    if (found.gap > least) this.lead(point, [Math.max(left, Math.min(right, point[0])), Math.max(top, Math.min(bottom, point[1]))]);
    this.written.add(found.box);
    // It is anchored on its node's side, since a saved map may be shown in another font.
    const [x, anchor] = left > point[0] ? [left + 2, "start"] : right < point[0] ? [right - 2, "end"] : [spot[0], "middle"];
    this.write(text, x, spot[1] + 0.36 * size, { class: "name", "text-anchor": anchor, "font-size": size, "font-weight": weight, fill });
    return true;
  }

  write(text, x, y, style) {
    this.map.add("text", { x, y, ...style, stroke: "#fff", "stroke-width": 3.5, "stroke-linejoin": "round", "paint-order": "stroke" }, text);
  }
}
