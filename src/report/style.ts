export const STYLE = `
* { box-sizing: border-box; }
body { max-width: 76rem; margin: 0 auto; padding: 1rem 1rem 3rem; color: #1c2430; background: #fff;
  font: 15px/1.45 system-ui, sans-serif; }
h1 { font-size: 1.5rem; overflow-wrap: anywhere; }
h2 { margin: 0 0 .3rem; font-size: 1.1rem; }
p { margin: 0 0 .6rem; color: #505a68; overflow-wrap: anywhere; }
main { display: grid; grid-template-columns: repeat(auto-fit, minmax(min(28rem, 100%), 1fr)); gap: 2rem 2.5rem; }
main > * { min-width: 0; }
.full { grid-column: 1 / -1; }
dl { display: grid; grid-template-columns: auto minmax(0, 1fr); gap: .15rem 1rem; margin: 0; }
dt { color: #505a68; }
dd { margin: 0; overflow-wrap: anywhere; }
.scrolls { max-height: 32rem; overflow: auto; }
table { border-collapse: collapse; font-variant-numeric: tabular-nums; }
th, td { padding: .2rem .6rem; text-align: right; border-bottom: 1px solid #e2e6ec; }
th { position: sticky; top: 0; background: #fff; vertical-align: bottom; }
td { white-space: nowrap; }
th:first-child, td:first-child { padding-left: 0; text-align: left; }
.viewer { display: grid; grid-template-columns: minmax(0, 1fr) 19rem; gap: .6rem .8rem; margin-bottom: .6rem; }
.stage { position: relative; height: min(36rem, 80vh); border-radius: 10px; background: radial-gradient(#fff, #e6eaf0); }
.stage canvas { position: absolute; width: 100%; height: 100%; border-radius: inherit; cursor: grab; }
.stage output { position: absolute; top: .7rem; left: 1rem; font-size: 1.15rem; font-weight: 600; pointer-events: none; }
.ramp { position: absolute; bottom: .7rem; right: 1rem; display: flex; gap: .4rem; align-items: center; font-size: 13px; pointer-events: none; }
.ramp i { width: 8rem; height: .6rem; border-radius: .3rem; }
.choices { display: grid; grid-template-columns: repeat(auto-fill, minmax(8rem, 1fr)); align-content: start; gap: .4rem;
  max-height: min(36rem, 80vh); padding: 3px; overflow-y: auto; }
.choices label { position: relative; padding: .2rem .4rem; border: 2px solid #e2e6ec; border-radius: 8px; font-size: 13px; cursor: pointer; }
.choices label:hover { background: #f3f5f8; }
.choices label:has(:checked) { border-color: #0072b2; background: #edf5fb; }
.choices label:has(:focus-visible) { outline: 2px solid #1c2430; }
.choices input { position: absolute; inset: 0; width: 100%; height: 100%; margin: 0; opacity: 0; cursor: inherit; }
.choices canvas { display: block; width: 100%; }
.tools { grid-column: 1 / -1; display: flex; flex-wrap: wrap; gap: .4rem 1.4rem; align-items: center; }
.tools input { vertical-align: middle; accent-color: #0072b2; }
.tools button { padding: .15rem .7rem; font: inherit; }
#keys { font-size: 13px; }
@media (max-width: 50rem) { .viewer { grid-template-columns: minmax(0, 1fr); } .stage, .choices { max-height: 20rem; } }
.pattern { width: min(100%, 20rem); border: 1px solid #c5ccd6; image-rendering: pixelated; }
.bars { display: grid; grid-template-columns: auto 1fr auto; gap: .35rem .8rem; align-items: center; }
.bars div { display: flex; height: 1.1rem; }
.bars div + span { text-align: right; font-variant-numeric: tabular-nums; }
.key { margin-top: .6rem; }
.key i { display: inline-block; width: .8rem; height: .8rem; }
.key i + i { margin-left: 1rem; }
.serial { background: #d55e00; }
.shared { background: #0072b2; }
.u-legend { font-size: 13px; }
.u-legend th, .u-legend td { position: static; padding: 2px 4px; border: 0; font-weight: normal; text-align: left; }
.u-legend.u-live th::after { content: none; }
.uplot:not(:hover) .u-series:first-child { display: none; }
.u-legend .u-marker { width: 1.6em; height: 0; border-width: 2px 0 0 !important; }
`;
