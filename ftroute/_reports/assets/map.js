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
