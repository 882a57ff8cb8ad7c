// A scenario at one moment. A mark is a row [start, end, ...], whose end is null if it has none.
// `state.time` is the moment, `state.run` the scheme's marks, and `state.stops` the times to go to.

const [CONVERGED, BEHIND, LOOPING] = ["#1fae85", "#e0641f", "#a071dc"];
const MOST_LISTED = 6;

const seconds = (time) => `${time.toLocaleString("en", { minimumFractionDigits: 3, maximumFractionDigits: 6 })} s`;
const inOrder = (times) => [...new Set(times)].sort((a, b) => a - b);
const marksNow = (rows) => rows.filter((row) => row[0] <= state.time && state.time < (row[1] ?? Infinity)).map((row) => row.slice(2));
const placesNow = (rows) => marksNow(rows).map(([place]) => place);
const behindRows = () => (state.run.converges ? data.moments.behind : []);
const countedWith = (count, noun, one, many) => `${counted(count, noun)} ${count === 1 ? one : many}`;

// How many flows the marks [flow, ...] have under each key, the most first.
function flowsBy(marks, keyOf) {
  const flows = new Map();
  for (const [flow, ...rest] of marks) {
    const key = keyOf(...rest);
    flows.set(key, (flows.get(key) ?? new Set()).add(flow));
  }
  return [...flows].map(([key, each]) => [key, each.size]).sort((a, b) => b[1] - a[1]);
}

function pictureNow() {
  const [dead, noticed, deadNodes] = ["dead", "noticed", "deadNodes"].map((kind) => placesNow(data.moments[kind]));
  const [isNoticed, isDead, isBehind] = [noticed, deadNodes, placesNow(behindRows())].map((places) => new Set(places));
  const working = map.everyNode.filter((node) => !isDead.has(node) && !map.lans.has(node));
  const unnoticed = dead.filter((link) => !isNoticed.has(link));
  return {
    noticed, unnoticed, deadNodes, working,
    // The links of a dead node are not failures of their own.
    deadLinks: dead.filter((link) => !endsOf(link).some((node) => isDead.has(node))),
    unnoticedNodes: deadNodes.filter((node) => unnoticed.some((link) => endsOf(link).includes(node))),
    behind: working.filter((node) => isBehind.has(node)),
    converged: working.filter((node) => !isBehind.has(node)),
    loops: marksNow(state.run.loops),
    drops: marksNow(state.run.drops),
  };
}

painters.time = () => {
  const { noticed, unnoticed, deadLinks, deadNodes, unnoticedNodes, working, behind, converged, loops, drops } = state.picture;
  const [looping, dropping] = [flowsBy(loops, (link) => link), flowsBy(drops, (node) => node)];
  const loopLinks = looping.map(([link]) => link);
  const size = 12 * map.weight;
  const spots = (nodes) => nodes.map((node) => `M${map.screen[node].join(" ")}h0.01`).join("");

  map.links(map.everyLink, map.weight < 0.7 ? PALE : "#b9c2ce", 1.4 * map.weight);
  map.links(loopLinks, LOOPING, 11, { opacity: 0.75, class: "looping" });
  paintFailures(noticed);
  map.links(unnoticed, "#fff", 4);
  map.links(unnoticed, FAILED, 3, { "stroke-dasharray": "0.1 7", class: "unnoticed" });
  if (state.run.converges) {
    map.stroke(spots(converged), "#fff", size + 3 * map.weight);
    map.stroke(spots(converged), CONVERGED, size, { class: "converged" });
    map.stroke(spots(behind), BEHIND, size, { "stroke-linecap": "square", class: "behind" });
    map.stroke(spots(behind), "#fff", 0.6 * size, { "stroke-linecap": "square" });
  } else {
    map.dots(working, GREY, 4 * map.weight);
  }
  map.dots(data.lans, GREY, 4 * map.weight);
  const lettering = map.lettering;
  lettering.reserve([...loopLinks, ...deadLinks]);
  for (const node of deadNodes) lettering.badgeNode(node, unnoticedNodes.includes(node) ? "?" : "×", FAILED, "#fff");
  for (const link of deadLinks) lettering.badgeLink(link, unnoticed.includes(link) ? "?" : "×", "#fff", FAILED);
  // Beside its node, so that the node's own mark still shows.
  for (const [node, flows] of dropping.filter(([each]) => map.holds(map.screen[each]))) {
    lettering.badgeBeside(map.screen[node], { text: `▼ ${flows}`, fill: INK, colour: "#fff", marks: {} });
  }
  for (const [link, flows] of looping.slice(0, MOST_LISTED)) lettering.badgeLink(link, `↻ ${flows}`, "#fff", FORBIDDEN);
  const needed = [...deadNodes, ...loopLinks.flatMap(endsOf), ...dropping.map(([node]) => node)];
  lettering.names({ needed, notable: deadLinks.flatMap(endsOf) });
};

function captionOf({ unnoticed, deadLinks, deadNodes, working, converged, loops, drops }) {
  const flowsIn = (marks) => new Set(marks.map(([flow]) => flow)).size;
  const down = [[deadLinks.length, "link"], [deadNodes.length, "node"]].filter(([count]) => count);
  const isOne = deadLinks.length + deadNodes.length === 1;
  const parts = [down.length ? `${down.map((each) => counted(...each)).join(" and ")} ${isOne ? "is" : "are"} down` : "nothing is down"];
  if (unnoticed.length) parts[0] += isOne ? ", not yet detected" : ", not all detected yet";
  if (state.run.converges) {
    const have = converged.length === 1 ? "has" : "have";
    parts.push(`${number(converged.length)} of ${counted(working.length, "router")} ${have} converged${unnoticed.length ? " on what is known" : ""}`);
  }
  if (loops.length) {
    const links = [...new Set(loops.map(([, link]) => link))];
    const where = links.length === 1 ? `between ${endsOf(links[0]).map(nodeName).join(" and ")}` : `on ${counted(links.length, "link")}`;
    parts.push(`${countedWith(flowsIn(loops), "flow", "loops", "loop")} ${where}`);
  }
  if (drops.length) parts.push(`${countedWith(flowsIn(drops), "flow", "is", "are")} losing packets`);
  return `${parts.join("; ")}.`;
}

// The nodes to zoom in on: those of the loops, or else of the losses and failures.
function troubledNodes() {
  const { loops, drops, deadLinks, deadNodes } = state.picture;
  if (loops.length) return loops.flatMap(([, link]) => endsOf(link));
  return [...drops.map(([, node]) => node), ...deadLinks.flatMap(endsOf), ...deadNodes];
}

function showList(id, rows, most = MOST_LISTED) {
  const items = rows.slice(0, most).map(([name, detail]) => element("li", "", name, element("small", "", detail)));
  if (rows.length > most) items.push(element("li", "", element("small", "", `and ${number(rows.length - most)} more`)));
  $(id).replaceChildren(...items);
  $(id).parentElement.hidden = !rows.length;
}

function showTime(time) {
  pause();
  state.time = time;
  const { unnoticed, deadLinks, deadNodes, unnoticedNodes, loops, drops } = (state.picture = pictureNow());
  setView("time");
  $("time").value = state.stops.change.findLastIndex((each) => each <= time);
  $("time-caption").replaceChildren(element("strong", "", `${seconds(time)}: `), captionOf(state.picture));
  $("time").setAttribute("aria-valuetext", $("time-caption").textContent);
  const event = data.moments.events.findLast(([at]) => at <= time);
  $("time-event").textContent = event ? `Last event: ${isolated(event[1])}, at ${seconds(event[0]).replace(" ", "\u00a0")}.` : "";
  for (const [kind, times] of Object.entries(state.stops)) {
    const near = { previous: times.findLast((each) => each < time), next: times.find((each) => each > time) };
    for (const [way, stop] of Object.entries(near)) {
      Object.assign($(`${way}-${kind}`), { disabled: stop === undefined, onclick: () => showTime(stop) });
    }
  }
  $("fit-trouble").disabled = !troubledNodes().length;
  const withFlows = (counts) => counts.map(([name, flows]) => [name, counted(flows, "flow")]);
  const detail = (isUnnoticed) => (isUnnoticed ? "not yet detected" : "");
  showList("time-loops", withFlows(flowsBy(loops, linkName)));
  showList("time-drops", withFlows(flowsBy(drops, (node, link, cause) => `${link === null ? nodeName(node) : linkName(link)}: ${cause}`)));
  showList("time-down", [
    ...deadNodes.map((node) => [`node ${nodeName(node)}`, detail(unnoticedNodes.includes(node))]),
    ...deadLinks.map((link) => [linkName(link), detail(unnoticed.includes(link))]),
  ], Infinity);
  map.draw();
}

// The times at which packets start to loop on a link that had none looping.
function loopStarts(loops) {
  const [starts, busyUntil] = [[], new Map()];
  for (const [start, end, , link] of [...loops].sort((a, b) => a[0] - b[0])) {
    const until = busyUntil.get(link) ?? -1;
    if (start > until) starts.push(start);
    busyUntil.set(link, Math.max(end, until));
  }
  return inOrder(starts);
}

function showRun(index, time) {
  const { dead, noticed, deadNodes, events, until, schemes } = data.moments;
  const { name, converges, loops, drops } = (state.run = schemes[index]);
  const edges = [dead, noticed, deadNodes, behindRows(), loops, drops].flat().flatMap((row) => row.slice(0, 2));
  const eventTimes = inOrder(events.map(([at]) => at));
  state.stops = {
    change: inOrder([0, ...eventTimes, ...edges.filter((edge) => edge !== null && edge < (until ?? Infinity))]),
    event: eventTimes,
    loop: loopStarts(loops),
  };
  $("time").max = state.stops.change.length - 1;
  const isLive = converges === null;
  const about = isLive
    ? "A live run does not record convergence, detection or loops. A lost packet is shown where it was last seen."
    : `Under ${name}, routers do not converge: they keep their tables whatever fails.`;
  $("time-routers").textContent = converges ? "" : about;
  const hasSilent = JSON.stringify(dead) !== JSON.stringify(noticed);
  const keys = { converged: converges, behind: converges, router: !converges, unnoticed: hasSilent, looping: loops.length, node: deadNodes.length };
  for (const [key, isShown] of Object.entries(keys)) $(`${key}-key`).hidden = !isShown;
  showTime(time);
}

function openMoments() {
  const { schemes, events, note } = data.moments;
  $("view-time").hidden = false;
  $("view-time").onclick = () => {
    showTime(state.time);
    map.fit(map.everyNode);
  };
  $("fit-trouble").onclick = () => map.fit(troubledNodes());
  $("time").oninput = () => showTime(state.stops.change[+$("time").value]);
  $("time-scheme").append(...schemes.map(({ name }) => new Option(name)));
  $("time-scheme").onchange = () => showRun($("time-scheme").selectedIndex, state.time);
  $("time-scheme").parentElement.hidden = schemes.length < 2;
  $("time-note").textContent = note;
  showRun(0, events[0]?.[0] ?? 0);
  map.fit(map.everyNode);
}
