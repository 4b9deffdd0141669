// Times the first calls of a fresh process, and prints the milliseconds as JSON.
const milliseconds = {};

function timed(step, call) {
  const start = performance.now();
  const result = call();
  milliseconds[step] = performance.now() - start;
  return result;
}

timed("load the package", () => require("pomp-ts"));

import("./models.mjs").then(({ fluModel, seasonalModel }) => {
  const flu = timed("make a first model", fluModel);
  timed("its first simulate", () => flu.simulate({ seed: 1 }));
  const seasonal = seasonalModel();
  timed("first simulate of a second model", () => seasonal.simulate({ seed: 1 }));
  console.log(JSON.stringify(milliseconds));
});
