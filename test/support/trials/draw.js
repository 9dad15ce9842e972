// Seeded random choices.

export function seeded(seed) {
  let state = (seed * 2654435761 + 12345) >>> 0;
  return () => {
    state = (state + 0x6d2b79f5) >>> 0;
    let t = Math.imul(state ^ (state >>> 15), state | 1);
    t ^= t + Math.imul(t ^ (t >>> 7), t | 61);
    return ((t ^ (t >>> 14)) >>> 0) / 2 ** 32;
  };
}

export const list = (length, entry) => Array.from({ length }, (_, i) => entry(i));

export function drawing(seed) {
  const random = seeded(seed);
  const real = (low, high) => low + (high - low) * random();
  const whole = (low, high) => Math.floor(real(low, high + 1));
  const pick = (...choices) => choices[whole(0, choices.length - 1)];
  return {
    real,
    whole,
    pick,
    chance: (probability) => random() < probability,
    sign: () => pick(-1, 1),
    /** From 10^low to 10^high, each decade as likely as the next. */
    decades: (low, high) => 10 ** real(low, high),
    /** `count` different numbers under n, in random order. */
    sample(count, n) {
      const all = list(n, (i) => i);
      for (let i = 0; i < Math.min(count, n); i++) {
        const j = whole(i, n - 1);
        [all[i], all[j]] = [all[j], all[i]];
      }
      return all.slice(0, count);
    },
  };
}
