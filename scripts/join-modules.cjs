// Joins the modules that the package loads at its start into dist/joined.js. Node takes
// several times longer to find and open hundreds of small files than to run them. Each module is
// still entered in `require.cache` under its own file, so what is loaded later shares its state.
const { readFileSync, renameSync, writeFileSync } = require("node:fs");
const { createRequire } = require("node:module");
const { join, relative, sep } = require("node:path");

const dist = join(__dirname, "..", "dist");
const names = Object.keys(require(join(dist, "index.js")));
const loaded = () => Object.keys(require.cache).filter((file) => file.startsWith(dist + sep));
const atStart = new Set(loaded());
// Joined as well, but run only when a model needs native code.
require(join(dist, "hitch", "native", "offer.js"));
const files = loaded();
const idOf = (file) => JSON.stringify(relative(dist, file).replaceAll(sep, "/"));

/** Runs in dist/joined.js, beside `bodies`. */
function load(id) {
  /* global bodies */
  const known = bodies.get(id);
  if (known === undefined) return require(`./${id}`);
  if (typeof known !== "function") return known;
  const { dirname, join } = require("node:path");
  const filename = join(__dirname, id);
  const entry = (require.cache[filename] ??= new module.constructor(filename));
  if (!entry.loaded) {
    try {
      known(entry.exports, entry, filename, dirname(filename));
    } catch (error) {
      Reflect.deleteProperty(require.cache, filename);
      throw error;
    }
    Object.assign(entry, { filename, loaded: true });
  }
  bodies.set(id, entry.exports);
  return entry.exports;
}

function bodyOf(file) {
  const { resolve } = createRequire(file);
  const text = readFileSync(file, "utf8").replace(
    /\brequire\("(\.\.?(?:\/[^"]*)?)"\)/g,
    (_, path) => `$load(${idOf(resolve(path))})`,
  );
  // In parentheses, a function is compiled at once, and so is parsed once and not twice.
  const body = `function (exports, module, __filename, __dirname) {\n${text}}`;
  return `[${idOf(file)}, ${atStart.has(file) ? `(${body})` : body}],`;
}

/** Renames the file into place, since another process may be loading the package. */
function write(name, lines) {
  writeFileSync(join(dist, `${name}.tmp`), `${lines.join("\n")}\n`);
  renameSync(join(dist, `${name}.tmp`), join(dist, name));
}

write("joined.js", [
  '"use strict";',
  "const bodies = new Map([",
  ...files.map(bodyOf),
  "]);",
  `const $load = ${load};`,
  'module.exports = $load("index.js");',
]);

// `import` scans the entry's text for its exports, so that is kept short. The last line never runs.
write("entry.js", [
  'const joined = require("./joined.js");',
  "module.exports = joined;",
  `0 && (module.exports = { ${names.join(", ")} });`,
]);
