// A browser prints the map as it was last drawn. So it is drawn again for paper: the same view, in
// light colours, and at the size of print.css, so that its names do not shrink.

const PAPER = { width: 700, height: 400 };
let scaleOnScreen;
const abovePlayer = $("player").previousElementSibling;

window.addEventListener("beforeprint", () => {
  if (scaleOnScreen !== undefined) return;
  scaleOnScreen = map.scale;
  // Under a verdict or a ranking the map would not fit the first sheet, and would leave a gap there.
  if (!abovePlayer.matches("header")) document.querySelector("footer").before($("player"));
  map.scale *= Math.min(PAPER.width / map.width, PAPER.height / map.height);
  Object.defineProperty(DARK, "matches", { value: false, configurable: true });
  Object.assign(map.svg.style, { width: `${PAPER.width}px`, height: `${PAPER.height}px` });
  map.draw();
});

window.addEventListener("afterprint", () => {
  if (scaleOnScreen === undefined) return;
  if (!abovePlayer.matches("header")) abovePlayer.after($("player"));
  map.scale = scaleOnScreen;
  scaleOnScreen = undefined;
  delete DARK.matches;
  Object.assign(map.svg.style, { width: "", height: "" });
  map.draw();
});
