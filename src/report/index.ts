// Each function takes plain data and gives one web page that needs no other file.
export { scaleReport } from './scale.js';
export { compareReport, studyReport } from './study.js';
