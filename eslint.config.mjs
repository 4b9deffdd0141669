import js from "@eslint/js";
import globals from "globals";
import tseslint from "typescript-eslint";

// A folder of src/ may import only from the folders below it in this list.
const layers = [
  "cli",
  "fluent",
  "notebook",
  "charts",
  "io",
  "methods",
  "parallel",
  "hitch",
  "compiler",
  "serialise",
  "closure",
  "values",
  "probes",
  "model",
  "random",
  "numeric",
  "base",
];

const layering = layers.slice(1).map((layer, i) => ({
  files: [`src/${layer}/**`],
  rules: {
    "no-restricted-imports": [
      "error",
      {
        patterns: [
          {
            regex: `^(\\.\\./)+(${layers.slice(0, i + 1).join("|")})/`,
            message: "Imports point down the list of layers in docs/architecture.md.",
          },
        ],
      },
    ],
  },
}));

export default tseslint.config(
  { ignores: ["dist/", "out/", "test/fixtures/"] },
  js.configs.recommended,
  tseslint.configs.strict,
  {
    languageOptions: { globals: globals.node },
    rules: {
      eqeqeq: ["error", "always", { null: "ignore" }],
      "@typescript-eslint/no-unused-vars": [
        "error",
        { argsIgnorePattern: "^_", ignoreRestSiblings: true },
      ],
      // Overloads that differ in one argument each carry their own help text.
      "@typescript-eslint/unified-signatures": "off",
    },
  },
  {
    files: ["src/**"],
    rules: {
      "@typescript-eslint/consistent-type-imports": ["error", { disallowTypeAnnotations: false }],
      "@typescript-eslint/explicit-function-return-type": ["error", { allowExpressions: true }],
    },
  },
  { files: ["**/*.cjs"], rules: { "@typescript-eslint/no-require-imports": "off" } },
  ...layering,
);
