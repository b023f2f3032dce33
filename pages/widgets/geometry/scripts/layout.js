// How large the planes and the tail are drawn. Everything else is laid out by pictures.css.
// Lengths here are pixels of a drawing. In a large window the text is larger, and drawings are scaled with it.

import { clamp } from "./numerics.js";
import { MARGIN } from "./planes.js";

export const PHONE = matchMedia("(max-width: 760px)"); // as in pictures.css
const LEAST_SIDE = 170; // of a plane
const TAIL_HEIGHT = { below: 260, beside: 185, phone: 150 };
const FOOT = 8; // left free at the bottom of the screen
export const SAVED = { scale: 1, side: 440, tail: [900, 320] }; // in a downloaded file

// On a phone the tour has room for one plane beside its text, and whitens that one.
export const planeCount = ({ parts, adds }) => (parts.has("whitening") && !(adds && PHONE.matches) ? 2 : 1);

const fontSize = (element) => parseFloat(getComputedStyle(element).fontSize);

// How much larger than the page's text pictures.css has made a picture's.
export const scaleOf = (picture) => fontSize(picture) / fontSize(document.documentElement);

// How far below the top of the page an element starts, however far that is scrolled. Streamlit scrolls a section.
export const topOf = (element) => element.getBoundingClientRect().top + (element.closest("section")?.scrollTop ?? scrollY);

// Sets `stage.sizes` so that the planes and their legend fill the first screen, and says whether they changed.
// Until the window, the stop or the layers change, the answer only grows and the planes only shrink. So text of
// varying length cannot make them flutter under the pointer.
export function fit(stage) {
  const { sizes, view, data } = stage;
  const [planes, answer, tail] = [".planes", ".answer", ".tail"].map(stage.one);
  const scale = scaleOf(stage.root);
  // A phone's height changes as its address bar comes and goes.
  const conditions = [planes.clientWidth, scale, PHONE.matches || innerHeight, data.jump, data.departure, view.layers].join();
  if (conditions !== sizes.conditions) answer.style.minHeight = "";
  answer.style.minHeight = `${answer.getBoundingClientRect().height}px`;

  let tailHeight = TAIL_HEIGHT.below;
  if (data.adds) tailHeight = PHONE.matches ? TAIL_HEIGHT.phone : TAIL_HEIGHT.beside;
  let under = stage.one(".planes .legend").offsetHeight + FOOT;
  // On a phone, what a stop is about comes under its plane.
  if (PHONE.matches) under += data.adds === "p-value" ? tailHeight + FOOT : stage.one(data.challenge ? ".check" : ".controls").offsetHeight;
  const room = PHONE.matches && !data.adds ? Infinity : innerHeight - topOf(planes) - under;
  const tall = room / scale - MARGIN.top - MARGIN.bottom;
  // clientWidth may be rounded up, and a fraction of a pixel too much would put one plane under the other.
  const wide = (planes.clientWidth - 1) / (PHONE.matches ? 1 : 2) / scale - MARGIN.left - MARGIN.right;
  const side = Math.floor(clamp(Math.min(tall, wide), LEAST_SIDE, conditions === sizes.conditions ? sizes.side : Infinity));
  stage.sizes = { conditions, scale, side, tail: [Math.floor(tail.clientWidth / scale) || SAVED.tail[0], tailHeight] };
  return JSON.stringify(stage.sizes) !== JSON.stringify(sizes);
}
