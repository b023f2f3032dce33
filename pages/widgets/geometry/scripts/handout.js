// What Python does for the page, done for the hand-out (see handout.py): it leads the picture along the tour.

import { set } from "./controls.js";
import showPair from "./pair.js";

export default function ({ constants, opening, freePlay, tour }) {
  const [back, reset, forward, end] = ["back", "reset", "forward", "end"].map((id) => document.getElementById(id));
  let place; // along the tour, from 1. Outside it is 0
  let jumps = 0;

  function show(data) {
    place = data.place;
    set(back, { hidden: !place, disabled: place === 1 });
    set(reset, { hidden: place > 0 });
    set(end, { hidden: !place });
    forward.textContent = { 0: "Take the tour", [tour.length]: "Finish" }[place] ?? "Next";
    showPair({ data: { ...constants, ...data, jump: ++jumps }, parentElement: document, setStateValue: () => {} });
  }

  // Leaving the tour keeps the scene as it is.
  function go(to) {
    if (tour[to - 1]) show(tour[to - 1]);
    else show({ ...freePlay, view: document.querySelector(".pair").stage.view });
  }

  back.onclick = () => go(place - 1);
  forward.onclick = () => go(place + 1);
  end.onclick = () => go(0);
  reset.onclick = () => show(opening);
  document.getElementById("stalled").remove();
  forward.parentElement.hidden = false;
  show(opening);
}
