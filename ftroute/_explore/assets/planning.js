// Changes to links, and the search for the worst sets. New links are numbered after the network's own.

const OWN_LINKS = data.links.length;
const planning = { firstEnd: undefined, editing: undefined, search: undefined };

function drawNewLinks(changes) {
  const added = changes.filter((change) => change.ends).map(({ ends }) => [...ends].sort((a, b) => a - b));
  const links = added.map((ends, i) => {
    const twins = added.slice(0, i).filter((other) => other.join() === ends.join()).length;
    return [...ends, twins ? `new ${twins + 1}` : "new"];
  });
  if (JSON.stringify(links) !== JSON.stringify(data.links.slice(OWN_LINKS))) map.setLinks([...data.links.slice(0, OWN_LINKS), ...links]);
}

const newLinks = () => choice.changes.filter((change) => change.ends);
const changeOf = (link) => (link < OWN_LINKS ? choice.changes.find((change) => change.link === link) : newLinks()[link - OWN_LINKS]);
const linkOf = (change) => change.link ?? OWN_LINKS + newLinks().indexOf(change);

function changeName(change) {
  const settings = ["cost", "capacity"].filter((name) => change[name]).map((name) => `${name} ${change[name]}`);
  return [linkName(linkOf(change)), ...(change.removed ? ["removed"] : settings)].join(", ");
}

function dropChange(change) {
  const link = linkOf(change);
  // The later new links move up by one.
  if (change.ends) choice.failed = choice.failed.filter((x) => x !== link).map((x) => x - (x > link));
  choice.changes = choice.changes.filter((other) => other !== change);
  refresh("load");
}

function edit(change) {
  planning.editing = change;
  $("editor").hidden = !change;
  if (!change) return;
  const own = change.ends ? undefined : data.settings[change.link];
  $("editing").textContent = own ? `${linkName(change.link)}, now with ${own}` : `A new link ${change.ends.map(nodeName).join(" – ")}`;
  for (const name of ["cost", "capacity"]) Object.assign($(`edit-${name}`), { value: change[name] ?? "", placeholder: own ? "as it is" : "like the others" });
  $("edit-remove").hidden = !own;
}

// A change that the server refuses is not kept.
async function applyEdit(settings) {
  const { editing } = planning;
  const change = { ...(editing.ends ? { ends: editing.ends } : { link: editing.link }), ...settings };
  const isEmpty = !change.ends && !change.cost && !change.capacity && !change.removed;
  const all = choice.changes.includes(editing) ? choice.changes : [...choice.changes, editing];
  const changes = all.flatMap((other) => (other !== editing ? [other] : isEmpty ? [] : [change]));
  try {
    await askLoad({ changes });
  } catch (error) {
    return say(error.message, true);
  }
  choice.changes = changes;
  edit(undefined);
  refresh("load");
}

function pickForChange({ node, link, ends }) {
  if (bench.mode === "edit") return link === undefined ? say("Pick a link.") : edit(changeOf(link) ?? { link });
  if (ends) return edit({ ends });
  if (node === undefined) return say("Pick a node, not a link.");
  const first = planning.firstEnd;
  planning.firstEnd = first === undefined ? node : undefined;
  say(first === undefined ? `From ${nodeName(node)}. Pick the other end.` : "");
  if (first !== undefined && first !== node) edit({ ends: [first, node] });
}

function chosenChanges() {
  const links = (isWanted) => choice.changes.filter(isWanted).map(linkOf);
  return { added: links((x) => x.ends), changed: links((x) => !x.ends && !x.removed), removed: links((x) => x.removed), gone: [] };
}

const SEARCH_FIELDS = { scheme: "worst-scheme", model: "worst-model", failures: "worst-failures", maxUtilization: "max-utilization", maxLoss: "max-loss" };
const searchFields = () => Object.fromEntries(Object.entries(SEARCH_FIELDS).map(([name, id]) => [name, $(id).value.trim()]));

// The last search is fresh for as long as the page has the `key` that the search was given.
const searchKey = () => JSON.stringify([choice.failed, choice.failedNodes, choice.changes, searchFields()]);
const freshSearch = () => (planning.search?.key === searchKey() ? planning.search : undefined);

// The sets fail on top of the links and nodes that are given.
async function findWorst({ failed, failedNodes }) {
  const request = { failed, failedNodes, changes: choice.changes, ...searchFields(), failures: +$("worst-failures").value };
  const search = (planning.search = { request, fields: searchFields(), key: searchKey() });
  [$("find-worst").disabled, $("worst-note").textContent] = [true, "Working…"];
  try {
    const { subject, notices, tables } = await ask("worst", request);
    if (planning.search !== search) return;
    $("worst-note").textContent = isolated(sentences([subject, ...notices]));
    $("worst").replaceChildren(...tables.map(({ html, choices }) => {
      // The server writes these as it writes a report's tables, with every name escaped.
      const card = Object.assign(document.createElement("div"), { innerHTML: html });
      for (const button of card.querySelectorAll("button")) button.onclick = () => showWorst(search, choices[+button.dataset.load]);
      return card;
    }));
  } catch (error) {
    if (planning.search !== search) return;
    planning.search = undefined;
    $("worst-note").textContent = error.message;
    $("worst").replaceChildren();
  }
  $("find-worst").disabled = false;
  markStale();
}

// On top of what was down when the search began.
function showWorst(search, set) {
  const { request, fields } = search;
  for (const list of ["failed", "failedNodes"]) choice[list] = [...new Set([...request[list], ...set[list]])];
  choice.changes = request.changes;
  for (const [name, id] of Object.entries(SEARCH_FIELDS)) $(id).value = fields[name];
  search.key = searchKey();
  $("load-scheme").value = request.scheme;
  refresh("load");
  $("map").scrollIntoView({ behavior: "smooth", block: "nearest" });
}

function markStale() {
  const isStale = Boolean(planning.search) && !freshSearch();
  $("worst-panel").classList.toggle("stale", isStale);
  $("find-worst").textContent = isStale ? "Find again" : "Find";
}
