// A graver alarm has more beeps, higher and oftener, so that the ear can rank them too.
const PATTERNS = [null, { beeps: 1, hertz: 520, every: 6 }, { beeps: 2, hertz: 700, every: 3 },
  { beeps: 3, hertz: 940, every: 2 }];
const audio = new AudioContext();
let last = { rank: 0, at: -Infinity };

// Browsers keep a page mute until somebody touches it.
for (const type of ["click", "keydown"]) addEventListener(type, () => audio.resume());

export const isAudible = () => audio.state === "running";

export function beep(rank) {
  const { beeps, hertz } = PATTERNS[rank];
  for (let n = 0; n < beeps; n++) {
    const tone = new OscillatorNode(audio, { type: "square", frequency: hertz });
    tone.connect(new GainNode(audio, { gain: 0.15 })).connect(audio.destination);
    tone.start(audio.currentTime + 0.22 * n);
    tone.stop(audio.currentTime + 0.22 * n + 0.14);
  }
}

// Call it often, with the gravest rank that nobody has acknowledged, or 0.
export function sound(rank) {
  const now = performance.now() / 1000;
  if (!rank || !isAudible()) last = { rank: 0, at: -Infinity };
  else if (rank > last.rank || now - last.at >= PATTERNS[rank].every) {
    last = { rank, at: now };
    beep(rank);
  }
}
