// Draws a trace's timing chart, and its rungs as ladder.
/* exported timingChart, rungDiagram */
"use strict";

const CHARACTER = 6.7;
const ROW = 22;
const CONTACT_ROW = 36;
/** A longer rung continues on the next line. */
const RUNG_WIDTH = 520;

/**
 * @param {Trace} trace
 * @param {number} scan From 0.
 * @param {(scan: number) => void} go
 */
function timingChart(trace, scan, go) {
  const left = Math.max(4, ...trace.timelines.map(({ name }) => name.length)) * CHARACTER + 52;
  const step = Math.max(6, Math.min(44, 480 / trace.scans));
  const height = (trace.timelines.length + 1) * ROW;
  const chart = svg("svg", { class: "timing", width: left + trace.scans * step + 30, height });
  chart.append(svg("rect", { class: "now", x: left + scan * step, width: step, height }));
  chart.append(svg("text", { class: "aside", x: 0, y: 14 }, ["scan"]));
  trace.timelines.forEach(({ name, input, values }, row) => {
    const low = (row + 2) * ROW - 5;
    const d = [...values].map((bit, n) => `${n ? "V" : `M${left} `}${bit === "1" ? low - 12 : low}h${step}`).join("");
    chart.append(
      svg("text", { class: "aside", y: low - 2 }, [input ? "input" : "coil"]),
      svg("text", { x: 42, y: low - 2 }, [name]),
      svg("path", { class: "fill", d: `${d}V${low}H${left}z` }),
      svg("path", { d }),
      svg("text", { x: left + trace.scans * step + 8, y: low - 2 }, [values[scan]]),
    );
  });
  for (let n = 0; n < trace.scans; n++) {
    const x = left + n * step;
    if (n % Math.ceil(24 / step) === 0) chart.append(svg("text", { class: "middle", x: x + step / 2, y: 14 }, [`${n + 1}`]));
    const column = chart.appendChild(svg("rect", { class: "column", x, width: step, height }));
    column.addEventListener("click", () => go(n));
  }
  return chart;
}

/** @param {Wiring} logic @returns {{width: number, height: number}} */
function size(logic) {
  if ("contact" in logic) return { width: Math.max(44, logic.contact.length * CHARACTER + 14), height: CONTACT_ROW };
  const sizes = ("series" in logic ? logic.series : logic.parallel).map(size);
  const [widths, heights] = [sizes.map(({ width }) => width), sizes.map(({ height }) => height)];
  const sum = (/** @type {number[]} */ lengths) => lengths.reduce((a, b) => a + b, 0);
  return "series" in logic
    ? { width: Math.max(20, sum(widths)), height: Math.max(CONTACT_ROW, ...heights) }
    : { width: Math.max(20, ...widths) + 12, height: Math.max(CONTACT_ROW, sum(heights)) };
}

/** Splits the contacts of a rung into lines. @param {Wiring} logic */
function lines(logic) {
  /** @type {{series: Wiring[]}[]} */
  const rows = [{ series: [] }];
  for (const part of "series" in logic ? logic.series : [logic]) {
    const last = rows[rows.length - 1];
    if (last.series.length && size(last).width + size(part).width > RUNG_WIDTH) rows.push({ series: [part] });
    else last.series.push(part);
  }
  return rows;
}

/** A closed contact is filled in, and a live wire is thick. @param {Rung} rung @param {number} scan */
function rungDiagram(rung, scan) {
  const diagram = svg("svg", { class: "rung" });
  /** @param {string} d @param {boolean} live */
  const wire = (d, live) => diagram.append(svg("path", { class: live ? "live" : "dead", d }));
  /** @param {string} text @param {number} x @param {number} y */
  const name = (text, x, y) => diagram.append(svg("text", { class: "middle", x, y: y - 12 }, [text]));

  /**
   * @param {Wiring} logic @param {number} x @param {number} y @param {boolean} live
   * @returns {boolean} Whether its far end is live.
   */
  function draw(logic, x, y, live) {
    const { width } = size(logic);
    if ("contact" in logic) {
      const [middle, closed] = [x + width / 2, logic.closed[scan] === "1"];
      wire(`M${x} ${y}H${middle - 6}`, live);
      wire(`M${middle + 6} ${y}H${x + width}`, live && closed);
      if (closed) diagram.append(svg("rect", { class: "closed", x: middle - 6, y: y - 7, width: 12, height: 14 }));
      diagram.append(svg("path", { d: `M${middle - 6} ${y - 8}v16m12 0v-16${logic.negated ? "m3 0l-18 16" : ""}` }));
      name(logic.contact, middle, y);
      return live && closed;
    }
    if ("series" in logic) {
      if (!logic.series.length) wire(`M${x} ${y}h${width}`, live);
      for (const part of logic.series) [live, x] = [draw(part, x, y, live), x + size(part).width];
      return live;
    }
    let [top, any] = [y, false];
    for (const part of logic.parallel) {
      const through = draw(part, x + 6, top, live);
      wire(`M${x} ${y}h6V${top}`, live);
      wire(`M${x + 6 + size(part).width} ${top}H${x + width - 6}V${y}h6`, through);
      [top, any] = [top + size(part).height, any || through];
    }
    return any;
  }

  const rows = lines(rung.logic);
  const right = Math.max(...rows.map((row) => size(row).width)) + 24;
  const coil = Math.max(50, rung.coil.length * CHARACTER + 14);
  let [y, live] = [26, true];
  rows.forEach((row, n) => {
    const start = n ? 16 : 3;
    if (n) wire(`M${start - 8} ${y - 4}l5 4l-5 4m5-4H${start}`, live);
    live = draw(row, start, y, live);
    wire(`M${start + size(row).width} ${y}H${right}${n + 1 < rows.length ? "m-5-4l5 4l-5 4" : `h${coil / 2 - 9}`}`, live);
    if (n + 1 < rows.length) y += size(row).height;
  });
  const middle = right + coil / 2;
  if (rung.values[scan] === "1") diagram.append(svg("circle", { class: "closed", cx: middle, cy: y, r: 8 }));
  diagram.append(svg("path", { d: `M${middle - 5} ${y - 8}q-8 8 0 16m10 0q8-8 0-16M${middle + 9} ${y}H${right + coil}M3 12v28` }));
  name(rung.coil, middle, y);
  const [width, height] = [right + coil + 2, y + size(rows[rows.length - 1]).height - 20];
  return filled(diagram, { width, height, viewBox: `0 0 ${width} ${height}` }, []);
}
