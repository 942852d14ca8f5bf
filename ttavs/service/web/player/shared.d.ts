// What the player shares with the Python code. There is no shared.js: ttavs/service/pages.py supplies the values.

export const SHARED: {
  faps: { name: string; fullWeight: number }[];
  baps: string[];
  /** Parents come first, and the root's is -1. A turn is its BAP's column, its axis and its share of the angle. */
  bones: { name: string; parent: number; turns: [number, number[], number][] }[];
  /** The bone that carries the head. */
  chest: number;
  /** Where the bones begin among the joints of a head's file. */
  firstBone: number;
  /** For each uniform, the bones between whose starts an arm casts its shadow. */
  shadowBones: Record<string, number[]>;
  /** When the BAPs of both `arms` have `far` to go, the arms turn `parting` `outward` on the way. Both are radians. */
  bodyEase: { seconds: number; far: number; parting: number; arms: number[][]; outward: number[] };
  /** Radians in one unit of a BAP, or of a turning FAP. */
  angleUnit: number;
  /** The vertex and the fragment shader of each kind of surface, and of outlines. */
  shaders: Record<string, [string, string]>;
  /** For each uniform, how much each FAP deepens each of its creases. */
  creases: Record<string, number[][]>;
  solver: { steps: number; momentum: number };
  /** The feature points along each upper eyelid. */
  lidPoints: Record<string, string[]>;
  /** The camera's turn for each view, in degrees. */
  views: Record<string, number>;
  background: string;
  /** The service's options, each of which is an attribute. */
  options: string[];
  /** Those that only the socket takes. */
  streamingOptions: string[];
  defaultHead: string;
};
