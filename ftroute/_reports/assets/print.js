// A browser prints the map as it was last drawn. So it is drawn again for paper: the same view, at
// the size of print.css, so that its names do not shrink.

const PAPER = { width: 700, height: 400 };
let scaleOnScreen;
const abovePlayer = $("player").previousElementSibling;

window.addEventListener("beforeprint", () => {
  if (scaleOnScreen !== undefined) return;
  scaleOnScreen = map.scale;
  // Under a verdict or a ranking the map would not fit the first sheet, and would leave a gap there.
  if (!abovePlayer.matches("header")) document.querySelector("footer").before($("player"));
  map.scale *= Math.min(PAPER.width / map.width, PAPER.height / map.height);
  Object.assign(map.svg.style, { flex: "none", width: `${PAPER.width}px`, height: `${PAPER.height}px` });
  map.draw();
});

window.addEventListener("afterprint", () => {
  if (scaleOnScreen === undefined) return;
  if (!abovePlayer.matches("header")) abovePlayer.after($("player"));
  map.scale = scaleOnScreen;
  scaleOnScreen = undefined;
  Object.assign(map.svg.style, { flex: "", width: "", height: "" });
  map.draw();
});
