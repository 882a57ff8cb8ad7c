// What the user has chosen, kept in the address. Each change is a step in the browser's history.

// Version 2 adds changes to links. From version 3 a bare capacity is in the page's unit, where it
// was in the topology's own. An address is written as the lowest version that says it.
const LINK_VERSIONS = [1, 2, 3];
const hasBareCapacity = (change) => Number(change.capacity) > 0;
const LISTS = { failed: "link", failedNodes: "node", forbidden: "link", forbiddenNodes: "node" };
const nothing = () => Object.fromEntries([...Object.keys(LISTS), "changes"].map((list) => [list, []]));
const choice = { source: data.ends[0], target: data.ends[1], ...nothing() };

// A link goes by names, so it still means the same after the topology has gained a node.
const spell = { node: (node) => data.nodes[node][0], link: (link) => [...endsOf(link).map(spell.node), data.links[link][2] ?? "0"] };

function saved() {
  const lists = Object.entries(LISTS).filter(([list]) => choice[list].length);
  const changes = choice.changes.map((x) => (x.ends ? { ...x, ends: x.ends.map(spell.node) } : { ...x, link: spell.link(x.link) }));
  return {
    version: changes.some(hasBareCapacity) ? 3 : changes.length ? 2 : 1, source: spell.node(choice.source), target: spell.node(choice.target), rival: $("rival").value,
    ...Object.fromEntries(lists.map(([list, kind]) => [list, choice[list].map(spell[kind])])),
    ...(changes.length ? { changes } : {}),
  };
}

function remember(isNewStep) {
  const hash = `#${encodeURIComponent(JSON.stringify(saved()))}`;
  const steps = history.state?.steps ?? 0;
  if (isNewStep && hash !== location.hash) history.pushState({ steps: steps + 1 }, "", hash);
  else history.replaceState({ steps }, "", hash);
  $("undo").disabled = !history.state.steps;
}

function restore() {
  const finder = (kind, every) => {
    const places = placesByName(every, (place) => JSON.stringify(spell[kind](place)));
    return (name) => {
      if (!places.has(JSON.stringify(name))) throw new Error(`this network has no ${kind} ${JSON.stringify(name)}`);
      return places.get(JSON.stringify(name));
    };
  };
  const given = JSON.parse(decodeURIComponent(location.hash.slice(1)));
  if (!LINK_VERSIONS.includes(given.version)) throw new Error(`it is not of version ${LINK_VERSIONS[0]} to ${LINK_VERSIONS.at(-1)}`);
  const find = { node: finder("node", map.everyNode), link: finder("link", map.everyLink.slice(0, OWN_LINKS)) };
  const changes = (given.changes ?? []).map((x) => (x.ends ? { ...x, ends: x.ends.map(find.node) } : { ...x, link: find.link(x.link) }));
  if (given.version === 2 && data.writtenUnit) for (const x of changes.filter(hasBareCapacity)) x.capacity = `${x.capacity * data.writtenUnit}bps`;
  drawNewLinks(changes);
  find.link = finder("link", map.everyLink);
  const lists = Object.entries(LISTS).map(([list, kind]) => [list, (given[list] ?? []).map(find[kind])]);
  Object.assign(choice, { source: find.node(given.source), target: find.node(given.target), changes }, Object.fromEntries(lists));
  $("rival").value = data.schemes.slice(1).includes(given.rival) ? given.rival : "";
}
