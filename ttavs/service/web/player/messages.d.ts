// What passes between the player and the service, as far as the player and the demo use it. See docs/service.md.

export interface Failure {
  code: string;
  message: string;
  line?: number;
  column?: number;
}

export interface Timeline {
  fps: number;
  frames: number;
  faps: Record<string, number[]>;
  /** Only with the framing `body`. */
  baps?: Record<string, number[]>;
}

interface Stretch {
  start: number;
  end: number;
}

export interface SignEvent extends Stretch {
  name: string;
  concept: string;
  /** The word that it stands for, or helps to spell. */
  text: string;
  letter: string;
  span: [number, number];
}

export interface Chunk extends Timeline {
  type: "chunk";
  utterance: number;
  offset: number;
  duration: number;
  first_frame: number;
  sample_rate: number;
  /** `recording` if the page gave the sound. */
  voice: string;
  /** 16-bit PCM in base64, unless the socket has `audio=false`. */
  audio?: string;
  words: (Stretch & { text: string; span: [number, number] })[];
  syllables: (Stretch & { text: string; pinyin: string })[];
  visemes: (Stretch & { name: string })[];
  marks: { name: string; time: number }[];
  /** Only with the framing `body`. */
  signs?: SignEvent[];
  /** Each piece of the text, with the time from which it counts as heard. */
  said: [number, string][];
  warnings: string[];
}

export type Received =
  | Chunk
  | { type: "done" | "cancelled"; utterance: number }
  | { type: "error"; utterance: number; error: Failure };

export type Sent =
  | { type: "text"; text: string }
  | { type: "audio"; audio: string; sample_rate: number }
  | { type: "flush" | "end" | "cancel" };
