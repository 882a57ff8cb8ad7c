// The interactive map. It keeps what the user has chosen, and asks the server what comes of it.

// `view` is the one that was last asked for, and `awaited` where its replay is to stand once it comes.
const bench = { view: "replay", awaited: undefined, mode: "fail", nextEnd: "source", asked: 0, answered: 0 };
const MODES = ["fail", "forbid", "ends", "add", "edit"];
const nameOf = { node: nodeName, link: linkName };

function say(text, isError = false) {
  $("status").textContent = text;
  $("status").className = isError ? "alarm" : "";
}

async function ask(question, request) {
  const options = { method: "POST", headers: { "Content-Type": "application/json" }, body: JSON.stringify(request) };
  const reply = await fetch(question, options).catch(() => {
    throw new Error("The server has stopped. Start ftroute explore again.");
  });
  const answer = await reply.json();
  if (!reply.ok) throw new Error(answer.error);
  return answer;
}

const askLoad = (chosen) => ask("load", { ...chosen, scheme: $("load-scheme").value });

// Only the latest request's answer is shown, whichever comes first.
async function refresh(view = bench.view, position = {}) {
  Object.assign(bench, { view, awaited: position });
  drawNewLinks(choice.changes);
  bench.load = undefined;
  $("tip").hidden = true;
  const turn = ++bench.asked;
  const patience = setTimeout(() => turn === bench.asked && say("Working…"), 300);
  try {
    const asking = view === "load"
      ? askLoad(choice)
      : ask("packet", { ...choice, failed: choice.failed.filter((link) => link < OWN_LINKS), rival: $("rival").value, trees: Object.keys(data.trees).map(Number) });
    // The server works meanwhile.
    showChoice();
    remember();
    const answer = await asking;
    if (turn !== bench.asked) return;
    if (view === "load") {
      say("");
      const names = [...choice.failed.map(linkName), ...choice.failedNodes.map(nodeName)];
      bench.load = answer;
      showLoad({ ...answer, title: names.join(", ") || "nothing", failedNodes: choice.failedNodes });
    } else {
      Object.assign(data.trees, answer.trees);
      const caveat = choice.changes.length ? "The packet goes through the network without your changes. Load has them." : "";
      say(`${caveat} ${sentences(answer.notices)}`.trim());
      data.cases = [{ ...answer.case, failedNodes: choice.failedNodes, forbiddenNodes: choice.forbiddenNodes }];
      showCase(0);
      resumeReplay(position ?? {});
    }
    bench.awaited = undefined;
    remember();
  } catch (error) {
    if (turn === bench.asked) say(error.message, true);
  } finally {
    clearTimeout(patience);
    bench.answered = Math.max(bench.answered, turn);
  }
}

const chip = (kind, name, title, onclick) => element("li", "", Object.assign(element("button", `chip ${kind}`, `${name} ×`), { title, onclick }));

function showChoice() {
  for (const end of ["source", "target"]) $(end).value = spell.node(choice[end]);
  $("chosen").replaceChildren(...Object.entries(LISTS).flatMap(([list, kind]) => choice[list].map((place) => {
    const [name, how] = [nameOf[kind](place), list.startsWith("failed") ? "failed" : "forbidden"];
    return chip(how, name, `${name} is ${how}. Undo that.`, () => toggle(list, place));
  })));
  $("chosen").append(...choice.changes.map((change) => chip("changed", changeName(change), "Undo this change.", () => dropChange(change))));
  $("clear").disabled = !$("chosen").children.length;
  markStale();
}

function toggle(list, place) {
  choice[list] = choice[list].includes(place) ? choice[list].filter((x) => x !== place) : [...choice[list], place];
  refresh();
}

function pick(found) {
  const { node, link } = found;
  if (bench.mode === "add" || bench.mode === "edit") return pickForChange(found);
  if (node === undefined && link === undefined) return say(`There is no such link between ${found.ends.map(nodeName).join(" and ")}.`, true);
  if (bench.mode === "forbid" && link >= OWN_LINKS) return say("A new link cannot be forbidden.", true);
  if (bench.mode !== "ends") {
    const list = bench.mode === "fail" ? "failed" : "forbidden";
    return node === undefined ? toggle(list, link) : toggle(`${list}Nodes`, node);
  }
  if (node === undefined) return say("Pick a node, not a link.");
  choice[bench.nextEnd] = node;
  bench.nextEnd = bench.nextEnd === "source" ? "target" : "source";
  refresh("replay");
}

function setMode(mode) {
  Object.assign(bench, { mode, nextEnd: "source" });
  planning.firstEnd = undefined;
  edit(undefined);
  for (const each of MODES) $(`mode-${each}`).setAttribute("aria-pressed", each === mode);
}

// The list of failures above the map grows and shrinks. While the user works on the map, the page
// scrolls by as much, so that the map does not move under a finger.
function holdMapStill() {
  const above = document.querySelector(".bench");
  let [height, isHeld] = [above.offsetHeight, false];
  document.addEventListener("pointerdown", (event) => (isHeld = $("player").contains(event.target)));
  new ResizeObserver(() => {
    if (isHeld || above.getBoundingClientRect().bottom < 0) scrollBy(0, above.offsetHeight - height);
    height = above.offsetHeight;
  }).observe(above);
}

function tipOf({ node, link }) {
  if (node !== undefined) return nodeName(node) + (map.lans.has(node) ? ", a LAN" : "");
  const change = changeOf(link);
  const lines = [change ? changeName(change) : linkName(link)];
  if (link < OWN_LINKS) lines.push(`${change ? "before: " : ""}${data.settings[link]}`);
  const { amounts, heat, hasCapacities } = bench.load ?? {};
  if (amounts?.[link]) lines.push(`load ${amounts[link]}${hasCapacities ? `, ${percent(heat[link])} full` : ""} under ${$("load-scheme").value}`);
  return lines.join("\n");
}

// Beside a packet, the loads are fetched only once someone points at a link.
async function showTip(found, event) {
  bench.pointed = found;
  $("tip").hidden = !found;
  if (!found) return;
  $("tip").textContent = tipOf(found);
  const left = Math.min(event.clientX + 14, document.documentElement.clientWidth - $("tip").offsetWidth - 8);
  Object.assign($("tip").style, { left: `${Math.max(0, left)}px`, top: `${event.clientY + 16}px` });
  if (found.link === undefined || bench.load) return;
  const turn = bench.asked;
  await new Promise((resume) => setTimeout(resume, 350));
  if (bench.pointed !== found || turn !== bench.asked || bench.load) return;
  bench.load = {};
  const load = await askLoad(choice).catch(() => ({}));
  if (turn !== bench.asked) return;
  bench.load = load;
  if (bench.pointed) $("tip").textContent = tipOf(bench.pointed);
}

for (const end of ["source", "target"]) {
  onName(end, ({ node }) => {
    choice[end] = node;
    refresh("replay");
  });
}
onName("by-name", (found) => {
  $("by-name").value = "";
  pick(found);
});
$("player").append($("worst-panel"));
$("player").classList.add("planning");
onClicks({
  ...Object.fromEntries(MODES.map((mode) => [`mode-${mode}`, () => setMode(mode)])),
  "edit-remove": () => applyEdit({ removed: true }),
  "edit-cancel": () => edit(undefined),
  undo,
  "view-replay": () => refresh("replay"),
  "view-load": () => refresh("load"),
  "find-worst": () => findWorst(choice),
  clear: () => {
    Object.assign(choice, nothing());
    refresh();
  },
  "copy-link": () => {
    const address = new URL(writeLink(), location.href).href;
    navigator.clipboard.writeText(address).then(() => say("The link is copied."), () => say("The link is in the address bar."));
  },
  "save-scenario": () => ask("scenario", choice).then(({ text }) => download("scenario.toml", text, "application/toml"), (error) => say(error.message, true)),
});
$("rival").onchange = () => refresh("replay");
$("load-scheme").onchange = () => refresh("load");
$("editor").onsubmit = (event) => {
  event.preventDefault();
  applyEdit({ cost: $("edit-cost").value.trim(), capacity: $("edit-capacity").value.trim() });
};
for (const id of Object.values(SEARCH_FIELDS)) {
  $(id).oninput = () => {
    markStale();
    remember();
  };
}
for (const type of ["click", "dblclick", "pointerup", "change"]) document.addEventListener(type, remember);
window.onpopstate = openAddress;
window.onkeydown = (event) => {
  if ((event.ctrlKey || event.metaKey) && event.key === "z" && event.target.tagName !== "INPUT") $("undo").click();
};

$("rival").append(...options(data.schemes.slice(1)));
for (const id of ["load-scheme", "worst-scheme"]) $(id).append(...options(data.schemes));
if (!data.hasGroups) $("worst-model").lastElementChild.remove();
$("view-load").hidden = false;
$("case").hidden = true;
Object.assign(state, { keepsView: true, showsRivals: true });
map.onPick = pick;
state.changes = chosenChanges;
$("capacity-unit").textContent = data.unit ? ` (${data.unit})` : "";
map.onHover = showTip;
map.onDraw = rememberSoon;
map.fit(map.everyNode);
holdMapStill();
openAddress();
