"use strict";
// The map. It is drawn in screen coordinates, so that lines and names keep their size at any zoom,
// and styled by attributes, so that a saved copy needs no style sheet.

const DARK = matchMedia("(prefers-color-scheme: dark)");
const IN_THE_DARK = Object.assign(Object.create(null), {
  "#fff": "#171d26", "#17212f": "#e8edf4", "#d9dee6": "#39434f", "#b9c2ce": "#55616f", "#bcc4cf": "#55616f", "#f0f2f6": "#212933",
  "#6b7686": "#9aa6b5", "#a9b2bf": "#667282", "#d7263d": "#ff6b7d", "#6a3d9a": "#b993e6", "#a50f28": "#ff4560", "#9ec9e8": "#3f6b8c",
});
const themed = (colour) => (DARK.matches && IN_THE_DARK[colour]) || colour;
const [INK, GREY, PALE] = ["#17212f", "#8794a5", "#d9dee6"];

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
    // A phone resizes its window whenever its address bar slides away.
    window.addEventListener("resize", () => svg.clientWidth !== this.width && this.fit(this.fitted));
  }

  // The node or link within `reach` of a point, if there is one. A node wins near its links' ends.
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
    if (node !== undefined && toNode <= toLink + 0.7 * reach * this.weight) return { node };
    return link === undefined ? undefined : { link };
  }

  zoom(factor, dx = 0, dy = 0) {
    this.centre[0] += (dx / this.scale) * (1 - 1 / factor);
    this.centre[1] += (dy / this.scale) * (1 - 1 / factor);
    this.scale *= factor;
    this.draw();
  }

  fit(nodes) {
    const extent = (some) => [0, 1].map((axis) => this.range(some.map((i) => this.points[i][axis])));
    const [part, whole] = [extent(nodes), extent(this.everyNode)];
    const least = Math.max(...whole.map(([low, high]) => high - low)) / 60 || 1;
    // On a phone the buttons and the legend take two rows each.
    const margins = this.svg.clientWidth < 600 ? [60, 190] : [150, 140];
    const room = [this.svg.clientWidth - margins[0], this.svg.clientHeight - margins[1]].map((x) => Math.max(100, x));
    this.fitted = nodes;
    this.scale = Math.min(...part.map(([low, high], axis) => room[axis] / Math.max(high - low, least)));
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
    this.svg.setAttribute("font-family", "Inter, system-ui, Helvetica, Arial, sans-serif");
    this.svg.replaceChildren();
    // Projecting thousands of links is most of a drawing, and a click does not move them.
    const view = [...this.centre, this.scale, this.width, this.height].join();
    if (view !== this.view) {
      Object.assign(this, { view, shapes: [], outlines: new WeakMap(), screen: this.points.map((point) => this.project(point)) });
    }
    this.visible = this.byDegree.filter((node) => {
      const [x, y] = this.screen[node];
      return x > 0 && y > 0 && x < this.width && y < this.height;
    });
    // Marks get finer as more nodes crowd the view.
    this.weight = Math.max(0.3, Math.min(1, 3.4 / Math.pow(this.visible.length + 1, 0.3)));
    this.taken = [];
    this.add("rect", { width: this.width, height: this.height, fill: "#fff" });
    if (this.data.geographic) this.graticule();
    this.paint();
  }

  add(tag, attributes, text) {
    const element = document.createElementNS(this.svg.namespaceURI, tag);
    for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, themed(value));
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
        this.add("text", { x: x + 4, y: this.height - 42, ...style }, name(((i * step + 180) % 360) - 180, "EW"));
      }
      if (y > 60 && y < this.height - 60 && Math.abs(i * step) <= 90) {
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

  dots(nodes, colour, radius) {
    const d = this.joined(nodes, (node) => `M${this.screen[node].join(" ")}h0.01`);
    this.stroke(d, "#fff", 2 * radius + 3 * this.weight);
    this.stroke(d, colour, 2 * radius);
  }

  arrow(link, from, colour) {
    const { x, y, dx, dy } = this.shape(link);
    if (Math.hypot(dx, dy) < 34) return;
    const angle = (Math.atan2(dy, dx) * 180) / Math.PI + (from === this.data.links[link][0] ? 0 : 180);
    this.add("path", { d: "M10 0L-2 -6V6Z", fill: colour, transform: `translate(${x} ${y}) rotate(${angle})` });
  }

  badge(link, text, fill, colour) {
    const { x, y, dx, dy } = this.shape(link);
    const [length, half] = [Math.hypot(dx, dy), this.halfWidth(text)];
    if (length > 4 * half + 16) return this.mark([x, y], text, fill, colour);
    // It would hide so short a link, so it stands beside it, wherever it covers the least.
    const [nx, ny] = length ? [-dy / length, dx / length] : [0, -1];
    const reach = Math.abs(nx) * half + Math.abs(ny) * 9 + 9;
    const spots = [1, -1, 2, -2].map((side) => [x + side * reach * nx, y + side * reach * ny]);
    const spot = spots.find(([a, b]) => this.isFree(a - half, b - 9, a + half, b + 9)) ?? spots[0];
    this.stroke(`M${x} ${y}L${spot.join(" ")}`, GREY, 1);
    this.mark(spot, text, fill, colour);
  }

  isFree(left, top, right, bottom) {
    return !this.taken.some(([l, t, r, b]) => left < r && right > l && top < b && bottom > t);
  }

  halfWidth(text) {
    return Math.max(9, 3.8 * String(text).length + 3);
  }

  mark([x, y], text, fill, colour) {
    const half = this.halfWidth(text);
    this.add("rect", { x: x - half, y: y - 9, width: 2 * half, height: 18, rx: 9, fill, stroke: colour, "stroke-width": 1.5 });
    const style = { "text-anchor": "middle", "font-size": 11, "font-weight": 700 };
    this.add("text", { x, y: y + 4, fill: colour, ...style }, text);
    this.taken.push([x - half - 1, y - 10, x + half + 1, y + 10]);
  }

  // Keep names off these links.
  reserve(links) {
    for (const link of links.slice(0, 300)) {
      const { x, y, dx, dy } = this.shape(link);
      const count = Math.min(60, Math.ceil(Math.hypot(dx, dy) / 9)) || 1;
      for (let i = 0; i <= count; i++) {
        const [px, py] = [x + dx * (i / count - 0.5), y + dy * (i / count - 0.5)];
        this.taken.push([px - 1, py - 1, px + 1, py + 1]);
      }
    }
  }

  // Name each node wherever there is room: always the `chief` ones, and those with a mark on them, then the `notable`, then others.
  names(chief, notable, marked = []) {
    const seen = new Set(this.visible);
    const others = this.visible.length <= 120 ? this.visible : [];
    for (const [x, y] of others.map((node) => this.screen[node])) this.taken.push([x - 4, y - 4, x + 4, y + 4]);
    for (const node of new Set([...chief, ...marked, ...notable, ...others])) {
      if (!seen.has(node)) continue;
      const [isChief, isMarked] = [chief.includes(node), marked.includes(node)];
      const isNotable = isMarked || notable.includes(node);
      const letters = [...this.data.nodes[node][0]];
      const name = letters.length > 28 ? `${letters.slice(0, 27).join("")}…` : letters.join("");
      const size = isChief ? 14 : 11.5;
      const [x, y] = this.screen[node];
      const [w, h, gap] = [name.length * size * (isChief ? 0.66 : isNotable ? 0.64 : 0.57), size + 2, isChief || isMarked ? 14 : 8];
      const [left, right, up, down] = [x - gap - w, x + gap, y - gap - h, y + gap];
      const corners = [
        [right, y - h / 2], [left, y - h / 2], [x - w / 2, up], [x - w / 2, down],
        [right - 3, up + 3], [right - 3, down - 3], [left + 3, up + 3], [left + 3, down - 3],
      ].filter(([a]) => a > 0 && a + w < this.width);
      const corner = corners.find(([a, b]) => this.isFree(a, b, a + w, b + h)) ?? ((isChief || isMarked) && corners[0]);
      if (!corner) continue;
      this.taken.push([corner[0] - 3, corner[1], corner[0] + w + 3, corner[1] + h]);
      const side = Math.sign(Math.round(corner[0] + w / 2 - x));
      this.add("text", {
        x: corner[0] + (w * (1 - side)) / 2, y: corner[1] + size - 1, class: "name",
        "text-anchor": ["end", "middle", "start"][side + 1], "font-size": size,
        "font-weight": isChief ? 700 : isNotable ? 600 : 400, fill: isChief || isNotable ? INK : "#6b7686",
        stroke: "#fff", "stroke-width": 3.5, "stroke-linejoin": "round", "paint-order": "stroke",
      }, name);
    }
  }
}
