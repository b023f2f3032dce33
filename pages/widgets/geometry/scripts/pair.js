// The picture of two hypotheses (pair.html): its state, its exchange with Python, and the drawing of a frame.
//
// The user changes `view`, and every frame is drawn from that. When the user lets go, the view goes to Python,
// which sends it back with its own readings. Those are shown for as long as the view stays as it is.
// In the hand-out nobody answers, and all readings are the browser's.

import { set, showOrigin } from "./controls.js";
import { download } from "./download.js";
import { nullDistribution } from "./inference.js";
import { listen, showControls } from "./interaction.js";
import { SAVED, fit, planeCount } from "./layout.js";
import { playWhitening, toggleSweep } from "./motion.js";
import { axisLimit, drawPlane } from "./planes.js";
import { fill, sceneReadings } from "./readings.js";
import { estimateOf } from "./scene.js";
import { SWATCH, patch, swatch, tag } from "./svg.js";
import { drawTail } from "./tail.js";

const REST = 120; // milliseconds without a change, after which Python is told

function showSvg(element, { width, height, content }, scale) {
  const size = { width: scale * width, height: scale * height, viewBox: `0 0 ${width} ${height}` };
  patch(element.querySelector("svg"), tag("svg", size, content));
}

// The hint of a challenge's first condition that the readings do not meet, or its lesson if they meet all.
function showCheck(element, challenge, readings) {
  const unmet = challenge?.conditions.find(({ reading, values }) => !values.includes(readings[reading]));
  const verdict = unmet ? `Not yet: ${unmet.hint}` : `✓ Solved. ${challenge?.lesson}`;
  set(element, { textContent: challenge ? verdict : "" });
  element.classList.toggle("solved", !unmet);
}

function showLegend(element, marks, scope) {
  const entries = marks.filter(({ name }) => name);
  while (element.children.length > entries.length) element.lastChild.remove();
  entries.forEach((mark, i) => {
    const entry = element.children[i] ?? element.appendChild(document.createElement("span"));
    patch(entry, tag("span", {}, tag("svg", { viewBox: `0 0 ${SWATCH.width} ${SWATCH.height}` }, swatch(mark, scope)), mark.name));
  });
}

class Stage {
  constructor(root) {
    this.root = root;
    this.planes = this.all(".plane").map((element, index) => ({ element, id: `plane-${index}` }));
    this.sizes = SAVED; // until the first frame has been measured
    listen(this);
    this.one(".sweep").onclick = () => toggleSweep(this);
    this.one(".replay").onclick = () => playWhitening(this);
    for (const button of this.all("[data-save]")) button.onclick = () => this.save(button.dataset.save, button.value);
    new ResizeObserver(() => this.redraw()).observe(root);
    const resized = () => (root.isConnected ? this.redraw() : removeEventListener("resize", resized));
    addEventListener("resize", resized);
  }

  one = (selector) => this.root.querySelector(selector);
  all = (selector) => [...this.root.querySelectorAll(selector)];
  isFixed = (name) => Boolean(this.data.challenge?.fixed.includes(name));

  // A new `jump` means that Python has moved the view. Otherwise it is answering, perhaps about an earlier view.
  receive(data, send) {
    const jumped = data.jump !== this.data?.jump;
    Object.assign(this, { data, send });
    showOrigin(this.root, data);
    if (jumped) {
      const levels = [...new Set([...data.levels, data.view.alpha])].sort((a, b) => a - b);
      Object.assign(this, { view: data.view, levels, motion: null, dragged: null, whiteness: 1 });
      this.one(".refusal").textContent = "";
      if (data.adds === "whitening") playWhitening(this);
    }
    this.draw();
  }

  // `dragged` is the plane in which the pointer made the change, if it did.
  change(changes, dragged = null) {
    if (Object.keys(changes).some(this.isFixed)) return;
    clearTimeout(this.resting);
    Object.assign(this, { view: { ...this.view, ...changes }, dragged });
    if (Object.keys(changes).length) this.one(".refusal").textContent = "";
    this.redraw();
  }

  whiten(whiteness) {
    this.whiteness = whiteness;
    this.redraw();
  }

  report(delay = REST) {
    clearTimeout(this.resting);
    this.resting = setTimeout(() => this.send("edit", { ...this.view, jump: this.data.jump }), delay);
  }

  redraw() {
    this.pending ??= requestAnimationFrame(() => {
      this.pending = null;
      if (this.root.isConnected) this.draw();
    });
  }

  draw() {
    const { root, data, view } = this;
    const answered = data.readings && JSON.stringify(view) === JSON.stringify(data.view);
    const readings = answered ? data.readings : sceneReadings(view, view.step, data.opening);
    // All that the planes and the tail are drawn from.
    const computed = { readings, estimate: estimateOf(view), distribution: nullDistribution(view) };
    this.frame = { ...data, ...computed, view, parts: new Set(data.parts), draggable: !this.isFixed("z1") };

    set(root, { hidden: false });
    set(root.dataset, { adds: data.adds, draggable: this.frame.draggable });
    set(root.closest(".st-key-stage").dataset, { readings: answered ? "python" : "browser" });
    const phrases = { ...data.phrases, story: data.story };
    for (const element of this.all("[data-phrase]")) {
      const html = fill(element.dataset.phrase, phrases, readings);
      if (html !== element.written) element.innerHTML = element.written = html;
    }
    for (const element of this.all("[data-part]")) set(element, { hidden: !data.parts.includes(element.dataset.part) });
    set(this.one(".stepper"), { hidden: !view.layers.includes("dykstra") });
    showCheck(this.one(".check"), data.challenge, readings);
    showControls(this, readings);

    // The legends' rows decide how much room is left, so the pictures are drawn first and measured after.
    this.drawPictures();
    if (fit(this)) this.drawPictures();
  }

  drawPictures() {
    const { frame, sizes } = this;
    const tail = this.one(".tail");
    if (!tail.hidden) {
      const picture = drawTail(frame, ...sizes.tail);
      showSvg(tail, picture, sizes.scale);
      showLegend(tail.querySelector(".legend"), picture.marks, "tail");
    }
    const shown = this.planes.slice(0, planeCount(frame));
    set(this.planes[1].element, { hidden: shown.length === 1 });
    shown.forEach((plane, index) => {
      const last = index === shown.length - 1;
      const stretching = last && frame.adds === "whitening";
      const whiteness = stretching ? this.whiteness : index;
      // Axes hold still under the pointer, and those of the other plane only grow.
      const needed = Math.max(axisLimit(frame, whiteness), this.dragged ? plane.limit : 0);
      Object.assign(plane, { side: sizes.side, whiteness, stretching, last, limit: plane === this.dragged ? plane.limit : needed });
      const picture = drawPlane(frame, plane);
      showSvg(plane.element, picture, sizes.scale);
      plane.element.querySelector(".handle").style.translate = picture.estimate.map((at) => `${sizes.scale * at}px`).join(" ");
      if (last) showLegend(this.one(".planes .legend"), picture.marks, "planes");
    });
  }

  save(name, format) {
    if (name !== "geometry") return download([drawTail(this.frame, ...SAVED.tail)], name, format);
    const planes = [0, 1].map((whiteness) => {
      const limit = axisLimit(this.frame, whiteness);
      return drawPlane(this.frame, { id: `file-${whiteness}`, whiteness, limit, side: SAVED.side, last: whiteness === 1 });
    });
    download(planes, name, format);
  }
}

export default function ({ data, parentElement, setStateValue }) {
  const root = parentElement.querySelector(".pair");
  (root.stage ??= new Stage(root)).receive(data, setStateValue);
}
