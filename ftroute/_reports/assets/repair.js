// A repair in steps: each label's range and set, the XOR of the sets, and the recovery link.
// `state.opened` is the repair and the step that are on the map, if any is.

const CANCELLED = "#8b98a9";
const NUMBERED_UP_TO = 60;
const IDS_UP_TO = 8;

// The hop, at or before this one, that made the plan which the packet is following.
const planningHop = () => state.walk.hops.findLastIndex((hop, i) => i <= state.step && hop.planned);
const currentRepair = () => state.walk.repairs[planningHop()];

// A label's name, as a button if there is a step that opens it.
function labelOpener(link) {
  const index = currentRepair()?.steps.findIndex((step) => step.label?.[0] === link) ?? -1;
  if (index < 0) return element("span", "", linkName(link));
  return Object.assign(element("button", "", linkName(link)), { title: "Open this label", onclick: () => openRepair(index) });
}

function offerRepair() {
  $("repair-open").hidden = !currentRepair();
  $("repair-lacking").hidden = Boolean(currentRepair()) || !currentHop().labels.length || planningHop() < 0;
}

function showRepairPanel(isOpen) {
  $("repair").hidden = $("repair-keys").hidden = !isOpen;
  $("now").hidden = $("replay-keys").hidden = isOpen;
  $("header").hidden = isOpen || !currentHop();
}

function closeRepair() {
  state.opened = null;
  showRepairPanel(false);
}

// Hints usually settle a plan before any XOR, and may name other links than it does.
function whatTheSwitchDid(step) {
  const taken = state.walk.hops[planningHop()].recovery;
  const found = step.recovery?.map(([link]) => link) ?? [];
  if (!taken.length || taken.every((link) => found.includes(link))) return [];
  return [`The switch chose ${taken.map(linkName).join(", then ")}, since it also knows what links cost.`];
}

function openRepair(index) {
  const repair = currentRepair();
  const step = repair.steps[index];
  const isLast = index === repair.steps.length - 1;
  const listsFragments = !step.label && repair.steps.slice(0, index).every((each) => each.label);
  const details = [...(step.details ?? []), ...(isLast ? whatTheSwitchDid(step) : [])];
  pause();
  state.opened = { repair, index };
  const planner = nodeName(state.walk.path[planningHop()]);
  $("repair-title").replaceChildren(`The repair at ${planner}`, element("span", "", `step ${index + 1} of ${repair.steps.length}`));
  $("repair-text").textContent = isolated(step.text);
  $("repair-details").replaceChildren(...details.map((text, i) => {
    const item = element("li", "", isolated(text));
    if (listsFragments) item.style.color = fragmentColour(i);
    return item;
  }));
  [$("repair-back").disabled, $("repair-next").disabled] = [index === 0, isLast];
  showRepairPanel(true);
  map.draw();
}

// The tree's nodes with their colours: a label lights its range, and later steps the fragments.
function repairNodes({ tree, cuts }, step) {
  const isWithin = (order) => ([first, past]) => first <= order && order < past;
  return data.trees[tree].rows.map(([order, node, uplink]) => {
    const isLit = step.spans ? step.spans.some(isWithin(order)) : !step.label;
    const colour = fragmentColour(step.label ? 0 : cuts.findLastIndex(isWithin(order)) + 1);
    return { order, node, uplink, isLit, colour: isLit ? colour : CANCELLED };
  });
}

function linksLeaving(nodes) {
  const isLit = new Map(nodes.map((each) => [each.node, each.isLit]));
  return map.everyLink.filter((link) => {
    const [a, b] = endsOf(link).map((node) => isLit.get(node));
    return a !== undefined && b !== undefined && a !== b;
  });
}

function paintRepair() {
  const { repair, index } = state.opened;
  const [step, weight] = [repair.steps[index], map.weight];
  const nodes = repairNodes(repair, step);
  const failed = repair.steps.flatMap((each) => each.label ?? []);
  const [lit, cancelled] = [[...(step.listed ?? []), ...(step.recovery ?? [])], step.cancelled ?? []];
  const linksOf = (withIds) => withIds.map(([link]) => link);
  const treeLinks = nodes.map((each) => each.uplink).filter((link) => link !== undefined && !failed.includes(link));

  map.links(linksOf(cancelled), CANCELLED, 12, { opacity: 0.4, class: "cancelled" });
  map.links(linksOf(lit), RECOVERY, 12, { opacity: 0.85, class: "lit" });
  map.links(map.everyLink, "#b9c2ce", 1.4 * weight);
  if (step.label && step.spans) map.links(linksLeaving(nodes), RECOVERY, 2.6, { class: "leaving" });
  map.links(treeLinks, INK, 2.6 * weight);
  paintFailures(failed);
  map.dots(map.everyNode, "#bcc4cf", 3.6 * weight);
  if (nodes.length <= NUMBERED_UP_TO) {
    for (const { node, order, colour } of nodes) map.mark(map.screen[node], order, colour, "#fff");
  } else {
    for (const colour of new Set(nodes.filter((each) => each.isLit).map((each) => each.colour))) {
      map.dots(nodes.filter((each) => each.colour === colour).map((each) => each.node), colour, 4.6 * weight);
    }
  }
  const named = [...lit, ...cancelled].slice(0, IDS_UP_TO);
  for (const [link, id] of named) map.badge(link, id, "#fff", INK);
  for (const link of step.label ?? []) map.badge(link, "×", FAILED, "#fff");
  const spokenOf = [...failed, ...linksOf(named)].flatMap(endsOf);
  // A node that shows its number needs more room beside it.
  map.names([], spokenOf, nodes.length <= NUMBERED_UP_TO ? [...spokenOf, ...nodes.map((each) => each.node)] : []);
}

onClicks({
  "repair-open": () => openRepair(0),
  "repair-back": () => openRepair(state.opened.index - 1),
  "repair-next": () => openRepair(state.opened.index + 1),
  "repair-close": () => goTo(state.step),
});
