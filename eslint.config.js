// These are the rules that the page's JavaScript keeps.

import js from "@eslint/js";
import globals from "globals";

export default [
  js.configs.recommended,
  {
    languageOptions: { globals: { ...globals.browser, maplibregl: "readonly" } },
    rules: {
      eqeqeq: "error",
      "max-lines": ["error", { max: 300 }],
      "no-nested-ternary": "error",
      "no-var": "error",
      "one-var": ["error", "never"],
      "prefer-const": "error",
    },
  },
  {
    ignores: ["api/web/core/state.js"],
    rules: {
      "no-restricted-globals": ["error", { name: "history", message: "Change the page through core/state.js." }],
      "no-restricted-properties": [
        "error",
        { object: "location", property: "hash", message: "Read the address through core/state.js." },
      ],
    },
  },
];
