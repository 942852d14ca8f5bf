// What `api/state` tells.

export type Text = string | Record<string, string>;

interface About {
  title: string;
  language: string;
  consent: Text;
  question: Text;
  may_be_framed: boolean;
}

export interface Trial extends About {
  stage: "main" | "practice" | "sound" | "attention";
  form: "digit" | "rating" | "picks" | "choice" | "text";
  ratings: { text: Text; labels: Text[] }[];
  trial: number;
  trials: number;
  clips: number;
  played: number[];
}

export interface Questions extends About {
  stage: "before" | "after";
  questions: { id: string; text: Text; optional: boolean; choices: [string, Text][] }[];
  longest: number;
}

export interface Ending extends About {
  stage: "done" | "declined" | "screened_out" | "full" | "bad_link" | "not_invited";
  code?: string;
  debrief?: Text;
  return_to?: string | null;
}

export type State = Trial | Questions | Ending | (About & { stage: "consent" });
