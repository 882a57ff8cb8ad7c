// A repair in steps: each label's range and set, the XOR of the sets, and the links that the packet takes.
// `state.opened` is the repair and the step that are on the map, if any is.

const CANCELLED = "#8b98a9";
const NUMBERED_UP_TO = 60;
const IDS_UP_TO = 8;

// The hop that plans with this hop's labels. It is a later one while they go back to the source.
const planningHop = () => currentHop()?.repair ?? undefined;
const currentRepair = () => state.walk.repairs?.[planningHop()];
const linksOf = (withIds = []) => withIds.map(([link]) => link);

// A label's name, as a button if there is a step that opens it.
function labelOpener(link) {
  const index = currentRepair()?.steps.findIndex((step) => step.label?.[0] === link) ?? -1;
  if (index < 0) return element("span", "", linkName(link));
  return Object.assign(element("button", "", linkName(link)), { title: "Open this label", onclick: () => openRepair(index) });
}

function offerRepair() {
  $("repair-open").hidden = !currentRepair();
  $("repair-lacking").hidden = Boolean(currentRepair()) || !currentHop().labels.length || planningHop() === undefined;
}

// `step` is the one that is open, if any is.
function showRepairPanel(step) {
  $("repair").hidden = !step;
  $("repair-keys").hidden = !step || Boolean(step.taken);
  $("taken-keys").hidden = !step?.taken;
  $("now").hidden = $("replay-keys").hidden = $("rival-keys").hidden = Boolean(step);
  $("header").hidden = Boolean(step) || !currentHop();
  $("panel").classList.toggle("repairing", Boolean(step));
}

function closeRepair() {
  state.opened = null;
  showRepairPanel(undefined);
}

function detailsOf(repair, index) {
  const step = repair.steps[index];
  const listsFragments = !step.label && repair.steps.slice(0, index).every((each) => each.label);
  const items = (step.details ?? []).map((text) => element("li", "", isolated(text)));
  if (listsFragments) items.forEach((item, i) => item.prepend(swatch(state.opened.fragments[i].colour)));
  if (step.label?.some(isForbidden)) items.unshift(element("li", "", "It is forbidden, which to a label is the same as failed."));
  if (step.label && planningHop() > state.step) items.push(element("li", "", "The packet takes the label back to its source, which makes this repair."));
  return items;
}

// The links that a step lights: those that the packet takes, or else those of a set.
const litIn = (step) => step.taken ?? [...linksOf(step.listed), ...linksOf(step.recovery)];

function openRepair(index) {
  const repair = currentRepair();
  const step = repair.steps[index];
  const wasOpen = Boolean(state.opened);
  pause();
  if (state.view !== "replay") moveTo(state.step);
  state.opened = { repair, index, fragments: fragmentsOf(repair.tree, repair.cuts), putMapBack: state.opened?.putMapBack ?? map.bookmark() };
  const planner = nodeName(state.walk.path[planningHop()]);
  $("repair-title").replaceChildren(`The repair at ${planner}`, element("span", "", `step ${index + 1} of ${repair.steps.length}`));
  $("repair-text").textContent = isolated(step.text);
  $("repair-details").replaceChildren(...detailsOf(repair, index));
  [$("repair-back").disabled, $("repair-next").disabled] = [index === 0, index === repair.steps.length - 1];
  showRepairPanel(step);
  map.focus([...(step.label ?? []), ...litIn(step).slice(0, IDS_UP_TO)].flatMap(endsOf));
  if (!wasOpen) bringIntoSight();
}

// The map and the steps' buttons, on one screen.
function bringIntoSight() {
  const isBelowMap = $("panel").getBoundingClientRect().top >= $("map").getBoundingClientRect().bottom;
  if (!isBelowMap) $("repair").scrollIntoView({ block: "nearest" });
  $("player").scrollIntoView({ block: isBelowMap ? "start" : "nearest" });
  $("repair-next").focus({ preventScroll: true });
}

// Each node of the tree, with its number, its fragment's colour, and whether the step speaks of it.
function repairNodes({ repair, fragments }, step) {
  const colours = new Map(fragments.flatMap(({ nodes, colour }) => nodes.map((node) => [node, colour])));
  return data.trees[repair.tree].rows.map(([order, node]) => {
    const isLit = step.spans ? step.spans.some(([first, past]) => first <= order && order < past) : !step.label;
    return { order, node, isLit, colour: isLit ? colours.get(node) : CANCELLED };
  });
}

function linksLeaving(nodes) {
  const isLit = new Map(nodes.map((each) => [each.node, each.isLit]));
  return map.everyLink.filter((link) => {
    const [a, b] = endsOf(link).map((node) => isLit.get(node));
    return a !== undefined && b !== undefined && a !== b;
  });
}

// The packet's way for as long as it follows this repair's plan. It gives the nodes on it.
function paintWayTaken(step) {
  const [first, { links, path }] = [planningHop(), state.walk];
  const way = links.slice(first, first + step.hops);
  map.links(step.untaken, CANCELLED, 9, { "stroke-dasharray": "2 4", "stroke-linecap": "butt", class: "untaken" });
  map.links(way, INK, 3.8);
  way.forEach((link, i) => map.arrow(link, path[first + i], INK));
  map.lettering.reserve(way);
  return path.slice(first, first + step.hops + 1);
}

function paintRepair() {
  const { repair, index, fragments } = state.opened;
  const [step, weight, lettering] = [repair.steps[index], map.weight, map.lettering];
  const [nodes, lit] = [repairNodes(state.opened, step), litIn(step)];

  map.links(linksOf(step.cancelled), CANCELLED, 12, { opacity: 0.4, class: "cancelled" });
  map.links(lit, RECOVERY, 12, { opacity: 0.85, class: "lit" });
  map.links(map.everyLink, PALE, 1.4 * weight);
  if (step.label && step.spans) map.links(linksLeaving(nodes), RECOVERY, 2.6, { class: "leaving" });
  for (const part of byColour(fragments)) map.links(part.links, part.colour, 2.6 * weight, { opacity: 0.4 + 0.4 * weight });
  paintDown();
  map.dots(map.everyNode, "#bcc4cf", 3.6 * weight);
  const paintLitNodes = () => {
    for (const colour of new Set(nodes.filter((each) => each.isLit).map((each) => each.colour))) {
      map.dots(nodes.filter((each) => each.colour === colour).map((each) => each.node), colour, 4.6 * weight);
    }
  };
  // In a crowd the nodes would bury the way.
  if (weight < 0.6) paintLitNodes();
  const way = step.taken ? paintWayTaken(step) : [];
  if (weight >= 0.6) paintLitNodes();

  const withIds = [...(step.listed ?? []), ...(step.recovery ?? []), ...(step.cancelled ?? [])].slice(0, IDS_UP_TO);
  const [opened, failed] = [step.label ?? [], state.packet.failed];
  const spokenOf = [...opened, ...linksOf(withIds), ...(step.taken ?? []), ...(step.untaken ?? [])].flatMap(endsOf);
  lettering.reserve([...lit, ...opened]);
  badgeClosedNodes();
  if (nodes.length <= NUMBERED_UP_TO && !step.taken) numberNodes(nodes, spokenOf);
  for (const link of opened) lettering.badgeLink(link, isForbidden(link) ? "–" : "×", isForbidden(link) ? FORBIDDEN : FAILED, "#fff");
  for (const [link, id] of withIds) lettering.badgeLink(link, id, "#fff", INK);
  badgeFailures(failed.filter((link) => !opened.includes(link)), state.packet.failedNodes);
  lettering.names({ needed: [...spokenOf, ...way, ...closedNodes()], notable: failed.flatMap(endsOf) });
}

// Where the map is too small for every number, it has those of the nodes that the step speaks of.
function numberNodes(nodes, spokenOf) {
  const hasRoomForAll = map.width * map.height > 5000 * map.visible.length;
  const open = nodes.filter(({ node }) => !closedNodes().includes(node));
  const [first, others] = [true, false].map((is) => open.filter(({ node }) => spokenOf.includes(node) === is));
  for (const { node, order, colour } of first) map.lettering.badgeNode(node, order, colour, "#fff");
  if (hasRoomForAll) for (const { node, order, colour } of others) map.lettering.badgeNode(node, order, colour, "#fff", true);
}

onClicks({
  "repair-open": () => openRepair(0),
  "repair-back": () => openRepair(state.opened.index - 1),
  "repair-next": () => openRepair(state.opened.index + 1),
  "repair-close": () => {
    state.opened.putMapBack();
    goTo(state.step);
  },
});
