// Topics by latent semantic analysis: the largest singular vectors of a TF-IDF matrix. With a path, each line is a document.
import { readFileSync } from 'node:fs';
import { fromTriplets, svds } from 'lowmode';

/** 600 short texts, each on one of three subjects. */
function sampleDocuments() {
  const subjects = [
    'orbit planet comet telescope moon star',
    'flour oven butter dough yeast sugar',
    'goal match referee league coach pitch',
  ].map((words) => words.split(' '));
  let state = 1;
  const pick = (list) => {
    state = (state * 48271) % 2147483647;
    return list[state % list.length];
  };
  return Array.from({ length: 600 }, () => {
    const subject = subjects[pick([0, 0, 0, 1, 1, 2])];
    return Array.from({ length: 8 }, () => `the ${pick(subject)} of`).join(' ');
  });
}

const documents = process.argv[2] ? readFileSync(process.argv[2], 'utf8').split('\n') : sampleDocuments();
const bags = documents.map((text) => text.toLowerCase().match(/\p{L}+/gu) ?? []);
const spread = new Map();
for (const bag of bags) for (const word of new Set(bag)) spread.set(word, (spread.get(word) ?? 0) + 1);
const words = [...spread.keys()];
const columnOf = new Map(words.map((word, j) => [word, j]));

// A row for each document and a column for each word. Repeats are summed, and a word that is everywhere weighs nothing.
const A = fromTriplets(
  [bags.length, words.length],
  bags.flatMap((bag, i) => bag.map(() => i)),
  bags.flatMap((bag) => bag.map((word) => columnOf.get(word))),
  bags.flatMap((bag) => bag.map((word) => Math.log(bags.length / spread.get(word)) / bag.length)),
);
const { values, right } = await svds(A, { k: 3 });

right.forEach((weights, topic) => {
  const heaviest = [...words.keys()].sort((a, b) => weights[b] - weights[a]).slice(0, 5);
  console.log(`topic ${topic + 1} (${values[topic].toFixed(2)}): ${heaviest.map((j) => words[j]).join(' ')}`);
});
