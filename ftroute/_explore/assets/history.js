// The address follows the page. Each change of the choice is a step in the browser's history, and
// Undo goes back over those steps and no further.

// `choice` is that of the present step. `undos` counts the presses of Undo that are still to take effect.
const trail = { choice: undefined, undos: 0, timer: 0 };

// A browser keeps only so many steps, and some can say whether the one before is still this page's.
const stepsBack = () => (window.navigation?.canGoBack === false ? 0 : (history.state?.steps ?? 0));

function remember() {
  clearTimeout(trail.timer);
  const chosen = JSON.stringify(writeChoice());
  const isNewStep = trail.choice !== undefined && trail.choice !== chosen;
  if (isNewStep) trail.undos = 0;
  if (trail.undos) return;
  const [hash, steps] = [writeLink(), stepsBack()];
  if (isNewStep) history.pushState({ steps: steps + 1 }, "", hash);
  else if (hash !== location.hash) history.replaceState({ steps }, "", hash);
  trail.choice = chosen;
  $("undo").disabled = !stepsBack();
}

// A browser refuses to change the address as often as a drag or a slider would ask.
function rememberSoon() {
  clearTimeout(trail.timer);
  trail.timer = setTimeout(remember, 120);
}

// Going back takes a moment. A press in that moment waits its turn, lest it lead out of the page.
function undo() {
  if (trail.undos < stepsBack() && ++trail.undos === 1) history.back();
}

// Show what the address says. Undo takes back only the choice, and leaves the view as it is.
async function openAddress() {
  const [isUndo, warnings] = [trail.undos > 0, []];
  trail.undos = Math.min(Math.max(0, trail.undos - 1), stepsBack());
  if (trail.undos) return history.back();
  let outlook = { view: bench.view };
  try {
    if (location.hash) {
      const given = parseLink(location.hash);
      readChoice(given, warnings);
      if (!isUndo) outlook = { ...readOutlook(given, warnings), movesMap: true };
    }
  } catch (error) {
    warnings.push(`The link cannot be opened: ${error.message}.`);
  }
  if (outlook.region) map.showRegion(outlook.region);
  else if (outlook.movesMap) map.fit(map.everyNode);
  if (outlook.searchStart && !freshSearch()) findWorst(outlook.searchStart);
  trail.choice = undefined;
  await refresh(outlook.view, outlook.replay);
  if (warnings.length) say([...warnings, $("status").textContent].join(" ").trim(), true);
}
