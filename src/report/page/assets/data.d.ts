// What data.rs writes into the page, and what the scripts pass to each other.

/** A "0" or "1" for each scan. */
type Bits = string;

interface Place {
  kind: string;
  name: string;
  id: string;
  point?: [number, number];
  path?: string;
  /** For a switch, the path of each lie. */
  blades?: Record<string, string>;
}

interface Station {
  file: string;
  /** By object number. */
  places: Record<string, Place>;
}

type Wiring = { contact: string; negated: boolean; closed: Bits } | { series: Wiring[] } | { parallel: Wiring[] };

interface Rung {
  coil: string;
  caption: string;
  logic: Wiring;
  values: Bits;
}

interface ObjectState {
  state: string;
  object: number | null;
  name: string;
  detail: string[];
  values: Bits;
}

interface Trace {
  scans: number;
  timelines: { name: string; input: boolean; values: Bits }[];
  rungs: Rung[];
  states: ObjectState[];
  events: { scan: number; text: string }[];
}

interface Data {
  stations: Station[];
  traces: Trace[];
}

/** Something lit up on the plan: an object or a path, drawn in a style of page.css, with a callout. */
interface Mark {
  style: string;
  object?: string;
  path?: string;
  text?: string;
}

interface Box {
  x: number;
  y: number;
  width: number;
  height: number;
}
