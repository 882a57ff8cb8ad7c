// All that decides what the page shows, as the text after the # of its address.

// Version 1 has the packet's ends, what is failed and forbidden, and the rival. Version 2 adds changes
// to links. From version 3 a bare capacity is in the page's unit, where it was in the topology's own.
// Version 4 adds how it is all looked at: the view, the schemes, the search, the hop and the zoom.
const LINK_VERSIONS = [1, 2, 3, 4];
const hasBareCapacity = (change) => Number(change.capacity) > 0;
const LISTS = { failed: "link", failedNodes: "node", forbidden: "link", forbiddenNodes: "node" };
const nothing = () => Object.fromEntries([...Object.keys(LISTS), "changes"].map((list) => [list, []]));
const choice = { source: data.ends[0], target: data.ends[1], ...nothing() };

// A link goes by names, so it still means the same after the topology has gained a node.
const spell = { node: (node) => data.nodes[node][0], link: (link) => [...endsOf(link).map(spell.node), data.links[link][2] ?? "0"] };
const spellLists = (lists) => Object.fromEntries(
  Object.entries(LISTS).filter(([list]) => lists[list]?.length).map(([list, kind]) => [list, lists[list].map(spell[kind])]),
);

// What Undo takes back.
function writeChoice() {
  const changes = choice.changes.map((x) => (x.ends ? { ...x, ends: x.ends.map(spell.node) } : { ...x, link: spell.link(x.link) }));
  const ends = { source: spell.node(choice.source), target: spell.node(choice.target) };
  return { ...ends, rival: $("rival").value, ...spellLists(choice), ...(changes.length ? { changes } : {}) };
}

// Where the replay stands: whose walk it is, at which hop, and at which step of a repair.
function replayPosition() {
  if (bench.awaited || state.view !== "replay" || !state.walk) return bench.awaited;
  return { scheme: state.walk.scheme, hop: state.step, repairStep: state.opened?.index };
}

function writeLink() {
  const search = freshSearch();
  const whole = {
    version: LINK_VERSIONS.at(-1),
    ...writeChoice(),
    view: bench.view,
    loadScheme: $("load-scheme").value,
    worst: { ...searchFields(), foundWith: search && spellLists(search.request) },
    replay: replayPosition(),
    region: map.fitted === map.everyNode ? undefined : map.region.map((x) => +x.toPrecision(9)),
    basis: data.basis,
  };
  return `#${encodeURIComponent(JSON.stringify(whole))}`;
}

function parseLink(hash) {
  const given = JSON.parse(decodeURIComponent(hash.slice(1)));
  if (!LINK_VERSIONS.includes(given?.version)) throw new Error(`it is not of version ${LINK_VERSIONS[0]} to ${LINK_VERSIONS.at(-1)}`);
  return given;
}

function finder(kind, every) {
  const places = placesByName(every, (place) => JSON.stringify(spell[kind](place)));
  return (name) => {
    if (!places.has(JSON.stringify(name))) throw new Error(`this network has no ${kind} ${JSON.stringify(name)}`);
    return places.get(JSON.stringify(name));
  };
}

function readLists(given) {
  const find = { node: finder("node", map.everyNode), link: finder("link", map.everyLink) };
  return Object.fromEntries(Object.entries(LISTS).map(([list, kind]) => [list, (given[list] ?? []).map(find[kind])]));
}

// A menu that lacks the value takes its first, and `warnings` gets a sentence that says so.
function fill(id, value, warnings) {
  const field = $(id);
  field.value = value ?? "";
  if (field.selectedIndex !== -1) return;
  field.selectedIndex = 0;
  if (value) warnings.push(`The link asks for ${value}, which this map does not offer, so it has ${field.options[0].text}.`);
}

function readChoice(given, warnings) {
  const [findNode, findLink] = [finder("node", map.everyNode), finder("link", map.everyLink.slice(0, OWN_LINKS))];
  const changes = (given.changes ?? []).map((x) => (x.ends ? { ...x, ends: x.ends.map(findNode) } : { ...x, link: findLink(x.link) }));
  if (given.version === 2 && data.writtenUnit) for (const x of changes.filter(hasBareCapacity)) x.capacity = `${x.capacity * data.writtenUnit}bps`;
  drawNewLinks(changes);
  Object.assign(choice, { source: findNode(given.source), target: findNode(given.target), changes }, readLists(given));
  fill("rival", given.rival, warnings);
}

// Set the fields and the map as a link has them. It gives the rest, which needs the server.
function readOutlook(given, warnings) {
  const { worst = {}, region } = given;
  fill("load-scheme", given.loadScheme, warnings);
  for (const [name, id] of Object.entries(SEARCH_FIELDS)) fill(id, worst[name], warnings);
  if (given.basis && given.basis !== data.basis) {
    warnings.push("The link was made on a map with another network, other traffic or other settings, so the figures may differ.");
  }
  // Before version 4, a link opened on the loads if it had changes.
  const isLoad = given.view ? given.view === "load" : choice.changes.length > 0;
  const isRegion = region?.length === 4 && region.every(Number.isFinite) && region[2] > 0 && region[3] > 0;
  return {
    view: isLoad ? "load" : "replay",
    replay: given.replay,
    region: isRegion ? region : undefined,
    searchStart: worst.foundWith && readLists(worst.foundWith),
  };
}

function resumeReplay({ scheme, hop, repairStep }) {
  const index = state.packet.walks.findIndex((walk) => walk.scheme === scheme);
  if (index < 0) return;
  // Each of these may move the map, which is to stay where the link put it.
  const putMapBack = map.bookmark();
  showWalk(index);
  if (Number.isInteger(hop)) goTo(hop);
  if (Number.isInteger(repairStep) && currentRepair()?.steps[repairStep]) openRepair(repairStep);
  putMapBack();
}
