// Measures one entry of growing.mjs in this process: node bench/grow.mjs WORK SIZE FOLDER
import { growing } from "./growing.mjs";
import { bestTimes } from "./timing.mjs";

const [work, size, folder] = process.argv.slice(2);
const call = growing[work].prepare(Number(size), folder);
call();
// Read before the repeats, whose garbage would add to it.
const megabytes = process.resourceUsage().maxRSS / 1024;
console.log(JSON.stringify({ seconds: bestTimes([call], 3)[0], megabytes }));
