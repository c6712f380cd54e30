// One track plan: panning, zooming, and what is lit up on it.
/* exported PlanView */
"use strict";

/** Names cannot be read below this scale, so a long plan opens at its left end, not whole. */
const READABLE = 0.55;
const MINOR_NAMES = 0.8;
const MOST_CALLOUTS = 40;
/** The width of plan that fits across a printed page. */
const STRIP = 1300;

class PlanView {
  /**
   * @param {SVGSVGElement} canvas
   * @param {Station} station
   * @param {(object: string) => void} choose
   */
  constructor(canvas, station, choose) {
    this.canvas = canvas;
    this.station = station;
    const { width, height } = canvas.viewBox.baseVal;
    this.whole = { x: 0, y: 0, width, height };
    this.centre = { x: width / 2, y: height / 2 };
    this.scale = 0;
    this.drawing = all(".plan", SVGGElement, canvas)[0];
    this.under = svg("g");
    this.over = svg("g", { class: "over" });
    this.callouts = svg("g", { class: "callouts" });
    /** @type {{x: number, y: number, text: string, style: string}[]} */
    this.labels = [];
    canvas.prepend(this.under);
    canvas.append(this.over, this.callouts);
    this.listen(choose);
    new ResizeObserver(() => this.update()).observe(canvas);
  }

  /** @param {(object: string) => void} choose */
  listen(choose) {
    const canvas = this.canvas;
    let dragged = 0;
    canvas.addEventListener("pointerdown", () => (dragged = 0));
    canvas.addEventListener("pointermove", (event) => {
      if (event.buttons !== 1) return;
      dragged += Math.abs(event.movementX) + Math.abs(event.movementY);
      if (dragged > 4) canvas.setPointerCapture(event.pointerId);
      this.pan(-event.movementX, -event.movementY);
    });
    canvas.addEventListener("click", ({ target }) => {
      const object = target instanceof Element && target.closest("[data-object]")?.getAttribute("data-object");
      if (object && dragged <= 4) choose(object);
    });
    canvas.addEventListener("wheel", (event) => {
      event.preventDefault();
      const frame = canvas.getBoundingClientRect();
      const [x, y] = [event.clientX - frame.x - frame.width / 2, event.clientY - frame.y - frame.height / 2];
      this.pan(x + event.deltaX, y);
      this.zoom(Math.exp(-event.deltaY / (event.deltaMode ? 15 : 400)));
      this.pan(-x, -y);
    }, { passive: false });
    canvas.addEventListener("keydown", (event) => {
      const action = new Map([
        ["ArrowLeft", () => this.pan(-80, 0)],
        ["ArrowRight", () => this.pan(80, 0)],
        ["ArrowUp", () => this.pan(0, -80)],
        ["ArrowDown", () => this.pan(0, 80)],
        ["+", () => this.zoom(1.4)],
        ["-", () => this.zoom(1 / 1.4)],
      ]).get(event.key);
      if (!action) return;
      event.preventDefault();
      action();
    });
  }

  /** By screen pixels. @param {number} x @param {number} y */
  pan(x, y) {
    this.centre = { x: this.centre.x + x / this.scale, y: this.centre.y + y / this.scale };
    this.update();
  }

  /** @param {number} factor */
  zoom(factor) {
    this.scale = Math.min(6, Math.max(this.fitting(this.whole) / 2, this.scale * factor));
    this.update();
  }

  /** @param {Box} box */
  fitting(box) {
    return Math.min(1.5, this.canvas.clientWidth / box.width, this.canvas.clientHeight / box.height);
  }

  showWhole() {
    this.centre = { x: this.whole.width / 2, y: this.whole.height / 2 };
    this.scale = this.fitting(this.whole);
    this.update();
  }

  update() {
    const { clientWidth, clientHeight } = this.canvas;
    if (!clientWidth || !clientHeight) return;
    if (!this.scale) {
      this.scale = Math.max(this.fitting(this.whole), Math.min(READABLE, clientHeight / this.whole.height));
      this.centre.x = Math.min(this.centre.x, clientWidth / this.scale / 2);
    }
    const [width, height] = [clientWidth / this.scale, clientHeight / this.scale];
    this.canvas.setAttribute("viewBox", `${this.centre.x - width / 2} ${this.centre.y - height / 2} ${width} ${height}`);
    this.canvas.classList.toggle("far", this.scale < MINOR_NAMES);
    this.placeCallouts();
  }

  /** Lights up the marks in place of any before them. @param {Mark[]} marks */
  show(marks) {
    this.under.replaceChildren();
    this.over.replaceChildren();
    this.labels = [];
    for (const { style, object, path, text } of marks) {
      const place = object === undefined ? undefined : this.station.places[object];
      const d = path ?? (place?.point ? undefined : place?.path);
      let anchor = place?.point && { x: place.point[0], y: place.point[1] };
      if (d) {
        const line = svg("path", { class: `mark ${style === "object" ? "extent" : style}`, d });
        (style === "blade" ? this.over : this.under).append(line);
        anchor ??= line.getPointAtLength(line.getTotalLength() / 2);
      } else if (anchor) {
        // A signal is ringed at its head, which stands off the track.
        const head = all(`.symbol[data-object="${object}"] .shape`, SVGPathElement, this.drawing)[0];
        const frame = head?.parentElement?.getAttribute("transform") ?? `translate(${anchor.x} ${anchor.y})`;
        const box = head?.getBBox() ?? { x: 0, y: 0, width: 0, height: 0 };
        const centre = { cx: box.x + box.width / 2, cy: box.y + box.height / 2 };
        this.under.append(svg("circle", { class: `ring ${style}`, transform: frame, ...centre, r: 11 }));
      }
      if (text && anchor) this.labels.push({ x: anchor.x, y: anchor.y, text, style });
    }
    // The narrow marks go over the wide ones.
    this.under.append(...all(".mark.path, .mark.occupied, .ring", SVGElement, this.under));
    for (const entry of all(".legend [data-mark]", HTMLElement)) {
      entry.classList.toggle("used", this.canvas.querySelector(`.mark.${entry.dataset.mark}`) !== null);
    }
    this.placeCallouts();
  }

  /** Brings what is lit up into view, with as much of the rest as can be read. */
  focus() {
    if (!this.under.childElementCount) return;
    const { x, y, width, height } = this.under.getBBox();
    const scale = Math.min(this.fitting({ x, y, width: width + 240, height: height + 140 }), Math.max(1, this.fitting(this.whole)));
    const within = (/** @type {number} */ middle, /** @type {number} */ seen, /** @type {number} */ whole) =>
      seen > whole ? whole / 2 : Math.min(Math.max(middle, seen / 2), whole - seen / 2);
    this.scale = scale;
    this.centre = {
      x: within(x + width / 2, this.canvas.clientWidth / scale, this.whole.width),
      y: within(y + height / 2, this.canvas.clientHeight / scale, this.whole.height),
    };
    this.update();
  }

  /** Callouts keep their size on the screen, and step out of each other's way. */
  placeCallouts() {
    /** @type {Box[]} */
    const taken = [];
    const callouts = this.labels.slice(0, MOST_CALLOUTS).map(({ x, y, text, style }) => {
      const [width, height] = [text.length * 6.7 + 14, 18];
      const distance = 14 + 22 * this.scale;
      const rises = [0, 1, 2, 3, 4, 5].flatMap((step) => [-distance - step * 21, distance + step * 21]);
      const at = (/** @type {number} */ rise) => ({ x: x * this.scale - width / 2, y: y * this.scale + rise, width, height });
      const isFree = (/** @type {Box} */ box) =>
        taken.every((other) => box.x > other.x + other.width || other.x > box.x + width || Math.abs(box.y - other.y) > height);
      const rise = rises.find((candidate) => isFree(at(candidate))) ?? rises[0];
      taken.push(at(rise));
      return { transform: `translate(${x} ${y}) scale(${1 / (this.scale || 1)})`, rise, width, height, text, style };
    });
    this.callouts.replaceChildren(
      ...callouts.map(({ transform, rise }) => svg("path", { transform, d: `M0 0V${rise}` })),
      ...callouts.map(({ transform, rise, width, height, text, style }) =>
        svg("g", { transform, class: style }, [
          svg("rect", { x: -width / 2, y: rise - height / 2, width, height, rx: 4 }),
          svg("text", { y: rise + 4 }, [text]),
        ]),
      ),
    );
  }

  /** The plan cut to the width of a page. @param {string} id */
  strips(id) {
    this.drawing.id = id;
    const count = Math.ceil(this.whole.width / STRIP - 0.25);
    const width = this.whole.width / Math.max(count, 1);
    return Array.from({ length: Math.max(count, 1) }, (_, n) =>
      svg("svg", { viewBox: `${n * width - 40} 0 ${Math.max(width, STRIP) + 80} ${this.whole.height}` }, [svg("use", { href: `#${id}` })]),
    );
  }
}
