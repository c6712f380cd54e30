// Plays a violation scan by scan.
/* exported Player */
"use strict";

const SCAN_MILLISECONDS = 1100;

/**
 * How a state looks and reads. A state that the page does not know is only listed, while it is true.
 * @param {ObjectState} state @param {boolean} value
 * @returns {{style: string, words: string} | undefined}
 */
function look({ state, detail }, value) {
  const words = [state, ...detail].join(" ");
  if (state === "clear") return value ? undefined : { style: "occupied", words: "occupied" };
  if (state === "proceed") return value ? { style: "proceed", words } : { style: "stop", words: "stop" };
  if (!value) return undefined;
  if (state === "train") return { style: "occupied", words };
  if (/set|lock/i.test(state)) return { style: "set", words };
  return { style: detail.length ? "object" : "unmarked", words };
}

/** Short enough for a callout. @param {string[]} words */
function briefly(words) {
  const implied = (/** @type {string} */ each) =>
    (each === "occupied" && words.includes("train")) || (each.startsWith("commanded") && words.includes(each.replace("commanded", "detected")));
  return words.filter((each) => !implied(each)).join(", ");
}

class Player {
  /**
   * @param {Trace} trace
   * @param {Station | undefined} station
   * @param {(marks: Mark[]) => void} show
   */
  constructor(trace, station, show) {
    this.trace = trace;
    this.station = station;
    this.show = show;
    this.scan = trace.scans - 1;
    this.timer = 0;
    this.slider = html("input", { type: "range", min: 1, max: trace.scans, "aria-label": "Scan" });
    this.slider.addEventListener("input", () => this.go(this.slider.valueAsNumber - 1));
    this.position = html("output");
    this.happening = html("p", { class: "happening" });
    this.story = html("div", { class: "story" });
    this.chart = html("div", { class: "chart" });
    this.rungs = html("div", { class: "rungs" });
    /** @param {string} label @param {() => void} action */
    const button = (label, action) => {
      const element = html("button", {}, [label]);
      element.addEventListener("click", action);
      return element;
    };
    this.toggle = button("Play", () => (this.timer ? this.pause() : this.play()));
    const steps = [button("Back", () => this.go(this.scan - 1)), button("Next", () => this.go(this.scan + 1))];
    const key = html("span", { class: "aside" }, ["Closed contacts are filled in; live wires are thick."]);
    this.element = html("div", { class: "player" }, [
      html("div", { class: "controls" }, [this.toggle, ...steps, this.slider, this.position, key]),
      this.happening,
      html("div", {}, [this.chart, this.story]),
      this.rungs,
    ]);
    this.draw();
  }

  play() {
    if (this.scan === this.trace.scans - 1) this.go(0);
    this.toggle.textContent = "Pause";
    this.timer = window.setInterval(() => {
      this.scan = Math.min(this.scan + 1, this.trace.scans - 1);
      if (this.scan === this.trace.scans - 1) this.pause();
      this.draw();
      this.show(this.marks(this.scan));
    }, SCAN_MILLISECONDS);
  }

  pause() {
    window.clearInterval(this.timer);
    this.timer = 0;
    this.toggle.textContent = "Play";
  }

  /** @param {number} scan */
  go(scan) {
    this.pause();
    this.scan = Math.max(0, Math.min(scan, this.trace.scans - 1));
    this.draw();
    this.show(this.marks(this.scan));
  }

  /** What is so of each object in a scan. @param {number} scan */
  states(scan) {
    /** @type {Map<string, {name: string, styles: Set<string>, words: string[], lies: string[]}>} */
    const objects = new Map();
    for (const state of this.trace.states) {
      const seen = look(state, state.values[scan] === "1");
      if (!seen) continue;
      const key = String(state.object ?? state.name);
      const object = objects.get(key) ?? { name: state.name, styles: new Set(), words: [], lies: [] };
      object.styles.add(seen.style);
      object.words.push(seen.words);
      if (state.state !== "commanded") object.lies.push(...state.detail);
      objects.set(key, object);
    }
    return objects;
  }

  /** @param {number} scan @returns {Mark[]} */
  marks(scan) {
    return [...this.states(scan)].flatMap(([object, { name, styles, words, lies }]) => {
      const place = this.station?.places[object];
      const blades = lies.flatMap((lie) => (place?.blades?.[lie] ? [{ style: "blade", path: place.blades[lie] }] : []));
      const text = `${place?.name ?? name}: ${briefly(words)}`;
      styles.delete("unmarked");
      if (styles.size > 1) styles.delete("object");
      return [...[...styles].map((style, n) => ({ style, object, text: n ? undefined : text })), ...blades];
    });
  }

  draw() {
    const { trace, scan } = this;
    this.slider.valueAsNumber = scan + 1;
    this.position.value = `scan ${scan + 1} of ${trace.scans}${scan + 1 === trace.scans ? ": violated" : ""}`;
    this.chart.replaceChildren(timingChart(trace, scan, (chosen) => this.go(chosen)));
    this.happening.textContent = trace.events.filter((event) => event.scan === scan + 1).map(({ text }) => text).join("; ");
    const events = trace.events.map(({ scan: when, text }) =>
      html("li", { class: when === scan + 1 ? "now" : "" }, [`scan ${when}: ${text}`]),
    );
    const states = [...this.states(scan).values()].map(({ name, words }) => `${name}: ${words.join(", ")}`);
    this.story.replaceChildren(html("ul", {}, events), html("p", {}, [states.join("; ")]));
    this.rungs.replaceChildren(...trace.rungs.flatMap((rung) => [html("p", {}, [rung.caption]), rungDiagram(rung, scan)]));
  }
}
