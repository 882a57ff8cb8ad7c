// Where the map's badges and names go, so that none hides another or a node.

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
