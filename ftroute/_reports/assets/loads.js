// Each link's load under one set of failures.

// Up to what share each colour goes. Only a capacity can be exceeded.
const BANDS = [[0.25, "#9ec9e8"], [0.5, "#3d9ad6"], [0.8, "#f2b134"], [1, "#e0641f"], [Infinity, "#a50f28"]];

const percent = (share) => `${number(Math.round(100 * share))}%`;
const sentences = (texts) => texts.map((text) => `${text[0].toUpperCase()}${text.slice(1)}.`).join(" ");
const bandOf = (heat) => BANDS.findIndex(([most]) => heat <= most);

const [NEW, CHANGED] = ["#1fae85", "#a071dc"];

// Beneath the loads, by the links' and nodes' places.
function paintChanges({ added, changed, removed }) {
  map.links(added, NEW, 13, { opacity: 0.3, class: "changed" });
  map.links(changed, CHANGED, 13, { opacity: 0.3, class: "changed" });
  map.links(removed, GREY, 2.6, { "stroke-dasharray": "1 6", class: "removed" });
}

function changeKeys({ added, changed, removed }) {
  const kinds = Object.entries({ added, changed, removed }).filter(([, links]) => links.length);
  return kinds.map(([kind]) => element("li", "", element("i", kind), `${kind} link`));
}

painters.load = () => {
  const { heat, failedNodes, hasCapacities } = state.load;
  // A new link may have been taken off the map while the next loads are on their way.
  const failed = state.load.failed.filter((link) => data.links[link]);
  const busiest = state.load.busiest.filter(([link]) => data.links[link]);
  const changes = state.changes();
  paintChanges(changes);
  map.links(map.everyLink.filter((link) => !changes.removed.includes(link)), PALE, 1.4 * map.weight);
  BANDS.forEach(([, colour], band) => {
    const links = map.everyLink.filter((link) => heat[link] && bandOf(heat[link]) === band);
    map.links(links, colour, (2 + 1.5 * band) * Math.sqrt(map.weight), { class: "load" });
  });
  paintFailures(failed);
  map.dots(map.everyNode, GREY, 3.6 * map.weight);
  const lettering = map.lettering;
  const worst = [...new Set(busiest.map(([link]) => link))].slice(0, 5);
  const overloaded = hasCapacities ? map.everyLink.filter((link) => heat[link] > 1).sort((a, b) => heat[b] - heat[a]) : [];
  lettering.reserve([...worst, ...changes.added, ...changes.changed, ...failed, ...overloaded]);
  for (const node of failedNodes) lettering.badgeNode(node, "×", FAILED, "#fff");
  for (const node of changes.gone) lettering.badgeNode(node, "−", GREY, "#fff");
  badgeFailures(failed, failedNodes);
  if (hasCapacities) for (const link of worst) lettering.badgeLink(link, percent(heat[link]), INK, "#fff");
  const needed = [...failedNodes, ...changes.gone, ...[...worst, ...overloaded].flatMap(endsOf)];
  lettering.names({ needed, notable: [...failed, ...changes.added].flatMap(endsOf) });
};

function showLoad(load) {
  pause();
  state.load = load;
  setView("load");
  $("load-title").textContent = `With ${isolated(load.title)} down`;
  $("load-title").classList.toggle("long", load.title.length > 80);
  $("load-facts").textContent = load.before ? `After: ${load.facts}` : load.facts;
  $("load-before").textContent = load.before ? `Before: ${load.before}` : "";
  $("load-notices").textContent = sentences(load.notices ?? []);
  $("busiest").replaceChildren(...load.busiest.map(([, name, amount, share]) => element(
    "li", "", swatch(BANDS[bandOf(share)][1]), isolated(name), element("small", "", load.hasCapacities ? `${amount} · ${percent(share)}` : amount),
  )));
  const bands = BANDS.slice(0, load.hasCapacities ? undefined : -1).map(([most, colour]) => element(
    "li", "", swatch(colour, element("i", "")), most === Infinity ? "over 100%" : `to ${percent(most)}`,
  ));
  $("load-keys").replaceChildren(...bands, element("li", "", load.hasCapacities ? "of capacity" : "of the greatest load"), ...changeKeys(state.changes()));
  map.draw();
}
