// What the player shares with the Python code. There is no shared.js: ttavs/service/pages.py supplies the values.

export const SHARED: {
  faps: { name: string; fullWeight: number }[];
  /** Radians in one unit of a turning FAP. */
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
