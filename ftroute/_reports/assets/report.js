// A report: the packets, links and loads that its tables name.

painters.harm = () => {
  const worst = data.harm.slice(0, 10).map(([link]) => link);
  map.links(map.everyLink, PALE, 1.4 * map.weight);
  for (const [link, heat] of data.harm.slice(0, 1000).reverse()) {
    const colour = [[251, 179], [211, 18], [138, 43]].map(([a, b]) => Math.round(a + (b - a) * heat));
    map.links([link], `rgb(${colour})`, (1.5 + 8 * heat) * Math.sqrt(map.weight), { class: "harm" });
  }
  map.dots(map.everyNode, GREY, 3.6 * map.weight);
  worst.forEach((link, rank) => map.lettering.badgeLink(link, rank + 1, INK, "#fff"));
  map.lettering.names({ needed: worst.flatMap(endsOf) });
};

function showHarm(nodes) {
  pause();
  setView("harm");
  map.fit(nodes);
}

// The loads come set by set, and each set under every scheme.
const loadSchemes = [...new Set(data.loads.map((load) => load.scheme))];

function showSet(first) {
  state.firstLoad = first;
  showLoad(data.loads[first + $("load-scheme").selectedIndex]);
}

state.changes = () => data.changes ?? { added: [], changed: [], removed: [], gone: [] };
onClicks({
  "view-replay": () => showWalk(+$("scheme").value),
  "view-harm": () => showHarm(map.everyNode),
});
for (const button of document.querySelectorAll("td button")) {
  button.onclick = () => {
    if (button.dataset.case) showCase(+button.dataset.case);
    else if (button.dataset.load) showSet(+button.dataset.load);
    else showHarm(endsOf(data.harm[+button.dataset.link][0]));
    $("player").scrollIntoView({ behavior: "smooth" });
  };
}
$("case").onchange = () => showCase(+$("case").value);
$("case").append(...data.cases.map((x, i) => new Option(`${x.why}: ${nodeName(x.source)} → ${nodeName(x.target)}`, i)));
$("load-scheme").onchange = () => showSet(state.firstLoad);
$("load-scheme").append(...loadSchemes.map((name) => new Option(name)));
$("case-note").textContent = data.caseNote;
$("view-harm").hidden = !data.harm.length;
$("view-replay").hidden = !data.cases.length;
if (data.cases.length) {
  showCase(Math.max(0, data.cases.findIndex((x) => x.walks.some((walk) => walk.hops?.some((hop) => hop.labels.length)))));
} else {
  map.fit(map.everyNode);
  if (data.loads.length) showSet(0);
  else if (!data.moments) $("panel").hidden = $("fit-packet").hidden = $("replay-keys").hidden = true;
}
if (data.moments) openMoments();
