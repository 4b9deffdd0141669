// One sampler's peak memory on the Ricker model: node bench/sampler-memory.mjs VERB OPTIONS_JSON
import { rickerModel, rickerProbes, rickerScale } from "./models.mjs";

const [verb, options] = process.argv.slice(2);
const model = rickerModel();
const common = { probes: rickerProbes(model), scale: rickerScale, seed: 1, threads: 1 };
const { simulations, weights } = model[verb]({ ...common, ...JSON.parse(options) });
const megabytes = process.resourceUsage().maxRSS / 1024;
console.log(JSON.stringify({ simulations, draws: weights.length, megabytes }));
