// The replay. Names reach the page only as text nodes, never as markup.

const FAILED = "#d7263d";
const FORBIDDEN = "#6a3d9a";
const RECOVERY = "#ffc533";
const FRAGMENTS = ["#3d9ad6", "#1fae85", "#a071dc", "#ee8a3c", "#e377b5", "#8a9a2b", "#9b7653", "#1fb5c9", "#6f7fe8"];
const MOST_FRAGMENTS_LISTED = 9;
const WHOLE_UP_TO = 300;

const $ = (id) => document.getElementById(id);
const data = JSON.parse($("data").textContent);
// With `keepsView` a new packet does not move the map. With `showsRivals` all its walks are drawn.
const state = { view: "replay", packet: null, walk: null, fragments: [], fragmentsByColour: [], step: 0, timer: 0, keepsView: false, showsRivals: false };
const painters = { replay: () => (state.opened ? paintRepair() : paintReplay()) };
const map = new NetworkMap($("map"), data, () => painters[state.view]());

// Between two right-to-left names an arrow would point backwards, unless each is set apart.
const RIGHT_TO_LEFT = /[\u0590-\u08ff\ufb1d-\ufdff\ufe70-\ufefc]/;
const isolated = (text) => text.split(/( → | – |[,;:] )/).map((part) => (RIGHT_TO_LEFT.test(part) ? `\u2068${part}\u2069` : part)).join("");
const nodeName = (node) => isolated(data.nodes[node][0]);
const endsOf = (link) => data.links[link].slice(0, 2);
const linkName = (link) => endsOf(link).map(nodeName).join(" – ") + (data.links[link][2] ? ` [${data.links[link][2]}]` : "");
const number = (x) => x.toLocaleString("en", Math.abs(x) < 1 ? { maximumSignificantDigits: 3 } : { maximumFractionDigits: 2 });
const counted = (count, noun) => `${number(count)} ${noun}${count === 1 ? "" : "s"}`;
const carried = (hop) => hop?.labels.map((label) => label.link) ?? [];
const currentHop = () => state.walk?.hops?.[state.step];

function element(tag, className, ...children) {
  const made = Object.assign(document.createElement(tag), { className });
  made.append(...children);
  return made;
}

function download(name, text, type) {
  Object.assign(element("a", ""), { href: URL.createObjectURL(new Blob([text], { type })), download: name }).click();
}

const rivalWalks = () => (state.showsRivals ? state.packet.walks.filter((walk) => walk !== state.walk) : []);

function paintFailures(links) {
  map.links(links, "#fff", 4);
  map.links(links, FAILED, 2.6, { "stroke-dasharray": "5 6", class: "failed" });
}

// A fragment is known by its top node, and has one colour for the whole of a walk and its repairs.
// The root's has the first colour, and each that is cut off takes the next.
function fragmentColours({ hops = [], repairs = {}, forbiddenCuts = {} }) {
  const colours = {};
  const forbidden = Object.entries(forbiddenCuts).map(([tree, cuts]) => ({ tree, cuts }));
  for (const { tree, cuts } of [...hops, ...forbidden, ...Object.values(repairs)]) {
    const ofTree = (colours[tree] ??= new Map([[0, FRAGMENTS[0]]]));
    for (const [top] of cuts) if (!ofTree.has(top)) ofTree.set(top, FRAGMENTS[1 + ((ofTree.size - 1) % (FRAGMENTS.length - 1))]);
  }
  return colours;
}

// What is left of a tree, in preorder. A cut is the range of preorder numbers below a missing link.
function fragmentsOf(tree, cuts) {
  const { size, rows } = data.trees[tree];
  const ranges = [...new Map([[0, size], ...cuts])].sort(([a], [b]) => a - b);
  const parts = ranges.map(([top]) => ({ top, colour: state.colours[tree].get(top), size: 0, nodes: [], links: [] }));
  // Ranges nest, and a node is in the fragment of the narrowest that holds it.
  const partOf = new Array(size);
  ranges.forEach(([top, past], i) => partOf.fill(parts[i], top, past));
  for (const part of partOf) part.size++;
  for (const [order, node, uplink] of rows) {
    partOf[order].nodes.push(node);
    if (uplink !== undefined && order !== partOf[order].top) partOf[order].links.push(uplink);
  }
  return parts;
}

// All the fragments of one colour, to be drawn at once.
function byColour(fragments) {
  return [...new Set(fragments.map((part) => part.colour))].map((colour) => {
    const parts = fragments.filter((part) => part.colour === colour);
    return { colour, nodes: [].concat(...parts.map((part) => part.nodes)), links: [].concat(...parts.map((part) => part.links)) };
  });
}

// A rival's way is a pair of rails, so that whatever else is on its links shows between them.
function paintRivals() {
  for (const rival of rivalWalks()) {
    const [links, gauge] = [[...new Set(rival.links)], 5 + 4 * map.weight];
    map.links(links, rival.colour, gauge + 4, { class: "rival" });
    map.links(links, "#fff", gauge);
  }
}

function paintDown() {
  map.links(state.packet.forbidden, "#fff", 4);
  map.links(state.packet.forbidden, FORBIDDEN, 2.6, { "stroke-dasharray": "1 5", class: "forbidden" });
  paintFailures(state.packet.failed);
}

const isForbidden = (link) => state.packet.forbidden.includes(link);
const closedNodes = () => [...(state.packet.failedNodes ?? []), ...(state.packet.forbiddenNodes ?? [])];

function badgeClosedNodes() {
  const { failedNodes = [] } = state.packet;
  for (const node of new Set(closedNodes())) {
    if (failedNodes.includes(node)) map.lettering.badgeNode(node, "×", FAILED, "#fff");
    else map.lettering.badgeNode(node, "–", FORBIDDEN, "#fff");
  }
}

// The links of a failed node are not failures of their own.
function badgeFailures(links, failedNodes = []) {
  for (const link of links) {
    if (!endsOf(link).some((node) => failedNodes.includes(node))) map.lettering.badgeLink(link, "×", "#fff", FAILED);
  }
}

function paintWalk() {
  const { walk, step } = state;
  map.links([...new Set(walk.links.slice(step))], INK, 3.2, { "stroke-dasharray": "0.1 6.5" });
  map.links(walk.links.slice(0, step), INK, 3.8);
  walk.links.slice(0, step).forEach((link, i) => map.arrow(link, walk.path[i], INK));
}

function paintReplay() {
  const { packet, walk, step } = state;
  const [hop, weight, lettering] = [currentHop(), map.weight, map.lettering];
  const fragments = state.fragmentsByColour;
  if (packet) paintRivals();
  map.links(map.everyLink, hop ? PALE : "#b9c2ce", 1.4 * weight);
  for (const part of fragments) map.links(part.links, part.colour, 2.6 * weight, { opacity: 0.4 + 0.4 * weight });
  if (packet) {
    map.links(hop?.recovery ?? [], RECOVERY, 9.5, { opacity: 0.85 });
    paintDown();
  }
  // In a crowd the nodes would bury the walk.
  const crowded = weight < 0.6;
  if (packet && !crowded) paintWalk();
  map.dots(map.everyNode, hop ? "#bcc4cf" : GREY, 3.6 * weight);
  for (const part of fragments) map.dots(part.nodes, part.colour, 4.6 * weight);
  if (!packet) return lettering.names({});
  if (crowded) paintWalk();

  const ring = (node, r, more) => map.add("circle", { cx: map.screen[node][0], cy: map.screen[node][1], r, ...more });
  const [here, labels] = [walk.path[step], carried(hop)];
  const chief = [packet.source, packet.target, here];
  ring(packet.source, 8.5, { fill: "none", stroke: INK, "stroke-width": 2.2 });
  for (const r of [7, 11]) ring(packet.target, r, { fill: "none", stroke: INK, "stroke-width": 2 });
  ring(here, 17, { fill: INK, opacity: 0.16 });
  ring(here, 7.5, { fill: INK, stroke: "#fff", "stroke-width": 2, id: "packet" });
  for (const node of chief) lettering.clear(node, 12);
  lettering.reserve([...walk.links, ...packet.failed, ...rivalWalks().flatMap((rival) => rival.links)]);
  badgeClosedNodes();
  labels.forEach((link, i) => lettering.badgeLink(link, i + 1, isForbidden(link) ? FORBIDDEN : FAILED, "#fff"));
  badgeFailures(packet.failed.filter((link) => !labels.includes(link)), packet.failedNodes);
  const notable = [...packet.failed.flatMap(endsOf), ...rivalWalks().flatMap((rival) => rival.path)];
  lettering.names({ chief, needed: [...closedNodes(), ...walk.path], notable });
}

function story() {
  const { walk, step } = state;
  const [hop, before] = [currentHop(), walk.hops?.[step - 1]];
  const sentences = [];
  if (hop) {
    const sameTree = before?.tree === hop.tree;
    const gained = carried(hop).filter((link) => !(sameTree && carried(before).includes(link)));
    if (hop.met.length) sentences.push(`Finds ${hop.met.map(linkName).join(" and ")} down.`);
    if (!sameTree) sentences.push(`${before ? "Moves to" : "Starts on"} tree ${hop.number}.`);
    if (gained.length) sentences.push(`Adds ${counted(gained.length, "label")} to the header.`);
    const presumed = hop.presumed.filter((node) => !(sameTree && before.presumed.includes(node)));
    if (presumed.length) sentences.push(`Presumes ${presumed.map(nodeName).join(" and ")} dead.`);
    if (hop.returning && !(sameTree && before.returning)) sentences.push("There is no way on from here, so the packet returns to its source.");
    if (hop.planned && hop.recovery.length) sentences.push(`Plans a way round: ${hop.recovery.map(linkName).join(", then ")}.`);
  }
  if (step < walk.links.length) {
    let way = !hop ? "Forwards" : hop.recovery[0] === walk.links[step] ? "Crosses a recovery link" : "Follows the tree";
    if (hop?.returning && state.packet.forbidden.length) way = "Goes back";
    sentences.push(`${way} to ${nodeName(walk.path[step + 1])}.`);
  } else {
    const endings = { delivered: "Delivered.", unreachable: "Declares the target unreachable.", "gave-up": "Gives up." };
    sentences.push(endings[walk.outcome] ?? "The packet is lost.");
    if (walk.fault) sentences.push(`This is wrong: ${walk.fault}.`);
  }
  return sentences.join(" ");
}

function showHeader(hop) {
  const { walk, packet, step, fragments } = state;
  $("header-size").textContent = counted(hop.bytes, "byte");
  const largest = map.range(walk.hops.map((each) => each.bytes))[1];
  $("sizes").classList.toggle("spaced", walk.hops.length <= 60);
  $("sizes").replaceChildren(...walk.hops.slice(0, 5000).map((each, i) => {
    const bar = element("div", i === step ? "here" : i < step ? "past" : "");
    bar.style.height = `${(100 * each.bytes) / largest}%`;
    bar.onclick = () => goTo(i);
    return bar;
  }));
  $("labels").replaceChildren(...hop.labels.map(({ link, bytes }, i) => element(
    "li", "label", element("span", isForbidden(link) ? "badge forbidden" : "badge", i + 1), labelOpener(link), element("small", "", `${number(bytes)} B`),
  )));
  offerRepair();
  if (!hop.labels.length) $("labels").append(element("li", "empty", "No failed link's label."));

  $("tree-size").textContent = `number ${hop.number}, in ${counted(fragments.length, "fragment")}`;
  const holds = { source: packet.source, packet: walk.path[step], target: packet.target };
  const rolesIn = ({ nodes }) => Object.keys(holds).filter((role) => nodes.includes(holds[role]));
  const listed = [...fragments].sort((a, b) => b.size - a.size).filter((part, i) => i < MOST_FRAGMENTS_LISTED || rolesIn(part).length);
  $("fragments").replaceChildren(...listed.map((part) => element(
    "li", "", swatch(part.colour), counted(part.size, "node"), element("small", "", rolesIn(part).join(", ")),
  )));
  if (listed.length < fragments.length) $("fragments").append(element("li", "empty", `And ${number(fragments.length - listed.length)} smaller.`));
}

function setView(view) {
  state.view = view;
  closeRepair();
  for (const each of ["replay", "harm", "load", "time"]) {
    $(`view-${each}`).setAttribute("aria-pressed", each === view);
    $(`${each}-keys`).hidden = each !== view;
  }
  $("packet-panel").hidden = $("fit-packet").hidden = view === "load" || view === "time";
  $("forbidden-key").hidden = view !== "replay" || !state.packet?.forbidden.length;
  $("rival-keys").hidden = view !== "replay";
  $("load-panel").hidden = view !== "load";
  $("time-panel").hidden = $("fit-trouble").hidden = view !== "time";
}

function showStep(step) {
  const last = state.walk.links.length;
  state.step = Math.max(0, Math.min(last, step));
  const hop = currentHop();
  state.fragments = hop ? fragmentsOf(hop.tree, [...hop.cuts, ...state.walk.forbiddenCuts[hop.tree]]) : [];
  state.fragmentsByColour = byColour(state.fragments);
  Object.assign($("step"), { max: last, value: state.step });
  [$("back").disabled, $("next").disabled] = [state.step === 0, state.step === last];
  $("where").replaceChildren(nodeName(state.walk.path[state.step]), element("span", "", `hop ${state.step} of ${last}`));
  $("story").textContent = story();
  if (hop) showHeader(hop);
  setView("replay");
}

function pause() {
  clearInterval(state.timer);
  state.timer = 0;
  $("play").textContent = "Play";
}

// The map follows the packet, wherever another view or the user has left it.
function moveTo(step) {
  const wasAway = state.view !== "replay";
  showStep(step);
  if (wasAway) framePacket();
  map.reveal([state.walk.path[state.step]]);
}

function goTo(step) {
  pause();
  moveTo(step);
}

function play() {
  if (state.timer) return pause();
  const last = state.walk.links.length;
  goTo(state.step === state.opening || state.step === last ? 0 : state.step);
  $("play").textContent = "Pause";
  state.timer = setInterval(() => {
    moveTo(state.step + 1);
    if (state.step === last) pause();
  }, Math.max(150, Math.min(800, 12000 / last)));
}

const packetNodes = () => [state.packet.target, ...state.walk.path, ...carried(currentHop()).flatMap(endsOf)];

function framePacket() {
  if (state.keepsView) map.draw();
  else map.fit(data.nodes.length > WHOLE_UP_TO ? packetNodes() : map.everyNode);
}

function factsOf(walk) {
  const facts = [walk.outcome, counted(walk.links.length, "hop")];
  if (walk.stretch !== null) {
    const was = walk.before !== undefined && walk.before !== walk.cost ? ` (${number(walk.before)} before the failure)` : "";
    facts.push(`cost ${number(walk.cost)}${was}`, `stretch ${number(walk.stretch)}`);
  }
  if (walk.bytes) facts.push(`header ${number(walk.bytes)}\u00a0B`);
  return facts.join(" · ");
}

function swatch(colour, made = element("span", "swatch"), property = "background") {
  made.style[property] = `light-dark(${colour}, ${inTheDark(colour)})`;
  return made;
}

function showWalk(index) {
  const walk = (state.walk = state.packet.walks[index]);
  state.colours = fragmentColours(walk);
  $("result").textContent = factsOf(walk);
  $("rivals").replaceChildren(...rivalWalks().map((rival) => element("li", "", swatch(rival.colour), `${rival.scheme}: ${factsOf(rival)}`)));
  $("rival-keys").replaceChildren(...rivalWalks().map((rival) => element("li", "", swatch(rival.colour, element("i", "rails"), "color"), rival.scheme)));
  $("path").replaceChildren(...walk.path.slice(0, 5000).map((node) => element("li", "", nodeName(node))));
  $("scheme").value = index;
  // Open where the header first holds all the labels that it will, which shows the most.
  const counts = walk.hops?.map((hop) => hop.labels.length) ?? [0];
  const most = map.range(counts)[1];
  state.opening = most ? counts.indexOf(most) : walk.links.length;
  pause();
  showStep(state.opening);
  framePacket();
}

function showCase(index) {
  const packet = (state.packet = data.cases[index]);
  $("case").value = index;
  $("ends").textContent = `${nodeName(packet.source)} → ${nodeName(packet.target)}`;
  $("down").replaceChildren(...packet.failed.map((link) => element("li", "", linkName(link))));
  $("down").parentElement.hidden = !packet.failed.length;
  $("scheme").replaceChildren(...packet.walks.map((walk, i) => new Option(walk.scheme, i)));
  $("scheme").hidden = packet.walks.length < 2;
  showWalk(packet.walks.findIndex((walk) => walk.scheme === packet.scheme));
}

function onClicks(actions) {
  for (const [id, action] of Object.entries(actions)) $(id).onclick = action;
}

onClicks({
  "fit-packet": () => map.fit(packetNodes()),
  "fit-all": () => map.fit(map.everyNode),
  "zoom-in": () => map.zoom(1.6),
  "zoom-out": () => map.zoom(1 / 1.6),
  save: () => download("map.svg", map.asFile(), "image/svg+xml"),
  back: () => goTo(state.step - 1),
  next: () => goTo(state.step + 1),
  play,
});
$("step").oninput = () => goTo(+$("step").value);
$("scheme").onchange = () => showWalk(+$("scheme").value);
$("map-note").textContent = data.note;
$("lan-key").hidden = !data.lans.length;
