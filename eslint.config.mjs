import js from "@eslint/js";
import globals from "globals";

export default [
  { ignores: [".venv/", "_build/"] },
  js.configs.recommended,
  {
    // A page opened from file:// cannot load modules, so these are classic scripts.
    files: ["**/*.js"],
    languageOptions: { sourceType: "script", globals: globals.browser },
    rules: { eqeqeq: "error", "no-var": "error", "prefer-const": "error", "no-eval": "error", strict: ["error", "global"] },
  },
  { files: ["book/_runtime/*.mjs"], languageOptions: { globals: globals.browser } },
];
